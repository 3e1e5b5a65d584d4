<?xml version="1.0" encoding="UTF-8"?>
<!-- The profile that Engine 7 starts with. -->
<mcptt-user-profile xmlns="urn:3gpp:mcptt:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:engine-7@example.org" user-profile-index="0">
  <Name xml:lang="en">Duty</Name>
  <Status>true</Status>
  <Pre-selected-indication/>
  <Common index="0">
    <MCPTTUserID>
      <uri-entry>sip:engine-7@example.org</uri-entry>
      <display-name>Engine 7</display-name>
    </MCPTTUserID>
    <UserAlias>
      <alias-entry index="0">Engine 7</alias-entry>
    </UserAlias>
    <ParticipantType>first responder</ParticipantType>
    <MissionCriticalOrganization>example.org</MissionCriticalOrganization>
    <PrivateCall>
      <PrivateCallList>
        <PrivateCallURI>
          <uri-entry>sip:control-room@example.org</uri-entry>
          <display-name>Control room</display-name>
        </PrivateCallURI>
        <PrivateCallURI>
          <uri-entry>sip:ladder-2@example.org</uri-entry>
          <display-name>Ladder 2</display-name>
        </PrivateCallURI>
      </PrivateCallList>
    </PrivateCall>
    <MCPTT-group-call>
      <MaxSimultaneousCallsN6>2</MaxSimultaneousCallsN6>
      <EmergencyCall>
        <MCPTTGroupInitiation>
          <entry entry-info="DedicatedGroup">
            <uri-entry>sip:fire-dispatch@example.org</uri-entry>
            <display-name>Fire dispatch</display-name>
          </entry>
        </MCPTTGroupInitiation>
      </EmergencyCall>
      <ImminentPerilCall>
        <MCPTTGroupInitiation>
          <entry entry-info="UseCurrentlySelectedGroup">
            <uri-entry>sip:fire-dispatch@example.org</uri-entry>
            <display-name>Fire dispatch</display-name>
          </entry>
        </MCPTTGroupInitiation>
      </ImminentPerilCall>
      <EmergencyAlert>
        <entry entry-info="DedicatedGroup">
          <uri-entry>sip:fire-dispatch@example.org</uri-entry>
          <display-name>Fire dispatch</display-name>
        </entry>
      </EmergencyAlert>
      <Priority>5</Priority>
    </MCPTT-group-call>
  </Common>
  <OnNetwork index="0">
    <MCPTTGroupInfo index="0">
      <entry index="0">
        <uri-entry>sip:fire-dispatch@example.org</uri-entry>
        <display-name>Fire dispatch</display-name>
      </entry>
      <entry index="1">
        <uri-entry>sip:fireground@example.org</uri-entry>
        <display-name>Fireground</display-name>
      </entry>
    </MCPTTGroupInfo>
    <MaxAffiliationsN2>8</MaxAffiliationsN2>
    <ImplicitAffiliations index="0">
      <entry index="0">
        <uri-entry>sip:fire-dispatch@example.org</uri-entry>
        <display-name>Fire dispatch</display-name>
      </entry>
    </ImplicitAffiliations>
  </OnNetwork>
  <OffNetwork index="0">
    <MCPTTGroupInfo index="0">
      <entry index="0">
        <uri-entry>sip:fireground@example.org</uri-entry>
        <display-name>Fireground</display-name>
      </entry>
    </MCPTTGroupInfo>
  </OffNetwork>
  <cp:ruleset>
    <cp:rule id="permissions">
      <cp:actions>
        <allow-private-call>true</allow-private-call>
        <allow-manual-commencement>true</allow-manual-commencement>
        <allow-automatic-commencement>true</allow-automatic-commencement>
        <allow-emergency-group-call>true</allow-emergency-group-call>
        <allow-activate-emergency-alert>true</allow-activate-emergency-alert>
        <allow-cancel-emergency-alert>true</allow-cancel-emergency-alert>
        <allow-imminent-peril-call>true</allow-imminent-peril-call>
        <allow-offnetwork>true</allow-offnetwork>
        <allow-private-call-to-any-user>false</allow-private-call-to-any-user>
        <allow-cancel-group-emergency>false</allow-cancel-group-emergency>
        <allow-regroup>false</allow-regroup>
      </cp:actions>
    </cp:rule>
  </cp:ruleset>
</mcptt-user-profile>

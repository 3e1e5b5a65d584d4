<?xml version="1.0" encoding="UTF-8"?>
<!-- In force until someone logs in: enough to call for help. -->
<mcptt-user-profile xmlns="urn:3gpp:mcptt:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:default@example.org" user-profile-index="0">
  <Name xml:lang="en">Before login</Name>
  <Status>true</Status>
  <Common index="0">
    <MCPTTUserID>
      <uri-entry>sip:default@example.org</uri-entry>
      <display-name>Unassigned radio</display-name>
    </MCPTTUserID>
    <UserAlias>
      <alias-entry index="0">Unassigned radio</alias-entry>
    </UserAlias>
    <ParticipantType>first responder</ParticipantType>
    <MissionCriticalOrganization>example.org</MissionCriticalOrganization>
    <PrivateCall>
      <PrivateCallList/>
    </PrivateCall>
    <MCPTT-group-call>
      <MaxSimultaneousCallsN6>2</MaxSimultaneousCallsN6>
      <EmergencyCall>
        <MCPTTGroupInitiation>
          <entry entry-info="DedicatedGroup">
            <uri-entry>sip:dispatch@example.org</uri-entry>
            <display-name>Dispatch</display-name>
          </entry>
        </MCPTTGroupInitiation>
      </EmergencyCall>
      <ImminentPerilCall>
        <MCPTTGroupInitiation>
          <entry entry-info="UseCurrentlySelectedGroup">
            <uri-entry>sip:dispatch@example.org</uri-entry>
            <display-name>Dispatch</display-name>
          </entry>
        </MCPTTGroupInitiation>
      </ImminentPerilCall>
      <EmergencyAlert>
        <entry entry-info="DedicatedGroup">
          <uri-entry>sip:dispatch@example.org</uri-entry>
          <display-name>Dispatch</display-name>
        </entry>
      </EmergencyAlert>
      <Priority>5</Priority>
    </MCPTT-group-call>
  </Common>
  <OnNetwork index="0">
    <MCPTTGroupInfo index="0">
      <entry index="0">
        <uri-entry>sip:dispatch@example.org</uri-entry>
        <display-name>Dispatch</display-name>
      </entry>
    </MCPTTGroupInfo>
    <MaxAffiliationsN2>8</MaxAffiliationsN2>
    <ImplicitAffiliations index="0">
      <entry index="0">
        <uri-entry>sip:dispatch@example.org</uri-entry>
        <display-name>Dispatch</display-name>
      </entry>
    </ImplicitAffiliations>
  </OnNetwork>
  <cp:ruleset>
    <cp:rule id="permissions">
      <cp:actions>
        <allow-emergency-group-call>true</allow-emergency-group-call>
        <allow-activate-emergency-alert>true</allow-activate-emergency-alert>
        <allow-private-call>false</allow-private-call>
      </cp:actions>
    </cp:rule>
  </cp:ruleset>
</mcptt-user-profile>

<?xml version="1.0" encoding="UTF-8"?>
<user-profile xmlns="urn:3gpp:mcptt:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:engine-7@example.org" user-profile-index="1">
  <ProfileName>Duty</ProfileName>
  <Common index="0">
    <UserAlias>
      <alias-entry index="0">E7</alias-entry>
    </UserAlias>
    <MCPTTUserID>
      <uri-entry>sip:engine-7@example.org</uri-entry>
      <display-name>Engine 7</display-name>
    </MCPTTUserID>
    <MaxAffililations>12</MaxAffililations>
    <PrivateCall>
      <entry index="0">
        <uri-entry>sip:control-room@example.org</uri-entry>
        <display-name>Control room</display-name>
      </entry>
      <entry index="1"><uri-entry>tel:+15550100</uri-entry></entry>
    </PrivateCall>
    <MCPTT-group-call>
      <MaxCalls>4</MaxCalls>
      <MaxTransmissions>2</MaxTransmissions>
      <EmergencyCall>
        <MCPTTGroupInitiation>
          <uri-entry>sip:mayday@example.org</uri-entry>
          <display-name>Mayday</display-name>
        </MCPTTGroupInitiation>
        <Recipient>
          <entry index="0"><uri-entry>sip:duty-officer@example.org</uri-entry></entry>
        </Recipient>
      </EmergencyCall>
      <ImminentPerilCall>
        <MCPTTGroupInitiation><uri-entry>sip:peril@example.org</uri-entry></MCPTTGroupInitiation>
      </ImminentPerilCall>
      <EmergencyAlert>
        <Recipient>
          <entry index="0"><uri-entry>sip:alerts@example.org</uri-entry></entry>
        </Recipient>
      </EmergencyAlert>
      <Priority>6</Priority>
    </MCPTT-group-call>
  </Common>
  <OffNetwork index="0">
    <MCPTTGroupInfo index="0">
      <entry index="0"><uri-entry>sip:direct-1@example.org</uri-entry></entry>
    </MCPTTGroupInfo>
  </OffNetwork>
  <OnNetwork index="0">
    <MCPTTGroupInfo index="0">
      <entry index="0">
        <uri-entry>sip:fire-dispatch@example.org</uri-entry>
        <display-name>Fire dispatch</display-name>
      </entry>
    </MCPTTGroupInfo>
    <MCPTTGroupInfo index="1">
      <entry index="0">
        <uri-entry>sip:fireground@example.org</uri-entry>
        <display-name>Fireground</display-name>
      </entry>
    </MCPTTGroupInfo>
    <UserInfoID>urn:example:prose:7</UserInfoID>
    <MaxAffililations>12</MaxAffililations>
    <ImplicitAffiliations index="0">
      <entry index="0">
        <uri-entry>sip:fire-dispatch@example.org</uri-entry>
        <display-name>Fire dispatch</display-name>
      </entry>
    </ImplicitAffiliations>
    <EmergencyResourcePriority>
      <ResourcePriorityNamespace>mcpttp</ResourcePriorityNamespace>
      <ResourcePriorityPriority>14</ResourcePriorityPriority>
    </EmergencyResourcePriority>
    <ImminentPerilResourcePriority>
      <ResourcePriorityNamespace>mcpttp</ResourcePriorityNamespace>
      <ResourcePriorityPriority>9</ResourcePriorityPriority>
    </ImminentPerilResourcePriority>
    <NormalResourcePriority>
      <ResourcePriorityNamespace>mcpttp</ResourcePriorityNamespace>
      <ResourcePriorityPriority>2</ResourcePriorityPriority>
    </NormalResourcePriority>
  </OnNetwork>
  <cp:ruleset>
    <cp:rule id="permissions">
      <cp:actions>
        <allow-private-call>true</allow-private-call>
        <allow-emergency-group-call>true</allow-emergency-group-call>
        <allow-offnetwork>true</allow-offnetwork>
        <allow-cancel-group-emergency>false</allow-cancel-group-emergency>
      </cp:actions>
    </cp:rule>
  </cp:ruleset>
</user-profile>

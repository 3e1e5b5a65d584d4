<?xml version="1.0" encoding="UTF-8"?>
<!-- In force until someone logs in: enough to call for help. -->
<mcdata-user-profile xmlns="urn:3gpp:ns:mcdata:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:default@example.org" user-profile-index="0">
  <Name xml:lang="en">Before login</Name>
  <Status>true</Status>
  <Common index="0">
    <MCDataUserID>
      <uri-entry>sip:default@example.org</uri-entry>
      <display-name>Unassigned radio</display-name>
    </MCDataUserID>
    <UserAlias>
      <alias-entry index="0">Unassigned radio</alias-entry>
    </UserAlias>
    <ParticipantType>first responder</ParticipantType>
    <MissionCriticalOrganization>example.org</MissionCriticalOrganization>
    <GroupEmergencyAlert>
      <entry index="0" entry-info="DedicatedGroup">
        <uri-entry>sip:dispatch-data@example.org</uri-entry>
        <display-name>Dispatch data</display-name>
      </entry>
    </GroupEmergencyAlert>
  </Common>
  <OnNetwork index="0">
    <MCDataGroupInfo>
      <MCData-Group-ID>
        <uri-entry>sip:dispatch-data@example.org</uri-entry>
        <display-name>Dispatch data</display-name>
      </MCData-Group-ID>
      <GMS-App-Serv-Id><uri-entry>sip:gms@example.org</uri-entry></GMS-App-Serv-Id>
      <IdMS-Token-Endpoint><uri-entry>https://idms.example.org/token</uri-entry></IdMS-Token-Endpoint>
      <GroupKMSURI><uri-entry>https://kms.example.org</uri-entry></GroupKMSURI>
      <RelativePresentationPriority>200</RelativePresentationPriority>
    </MCDataGroupInfo>
    <MaxAffiliationsN2>1</MaxAffiliationsN2>
    <ImplicitAffiliations>
      <entry index="0">
        <uri-entry>sip:dispatch-data@example.org</uri-entry>
        <display-name>Dispatch data</display-name>
      </entry>
    </ImplicitAffiliations>
  </OnNetwork>
  <cp:ruleset>
    <cp:rule id="permissions">
      <cp:actions>
        <allow-transmit-data>true</allow-transmit-data>
        <allow-activate-emergency-alert>true</allow-activate-emergency-alert>
      </cp:actions>
    </cp:rule>
  </cp:ruleset>
</mcdata-user-profile>

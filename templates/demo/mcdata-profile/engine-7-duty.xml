<?xml version="1.0" encoding="UTF-8"?>
<!-- The crew's messages and files. -->
<mcdata-user-profile xmlns="urn:3gpp:ns:mcdata:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:engine-7@example.org" user-profile-index="0">
  <Name xml:lang="en">Duty</Name>
  <Status>true</Status>
  <Common index="0">
    <MCDataUserID>
      <uri-entry>sip:engine-7@example.org</uri-entry>
      <display-name>Engine 7</display-name>
    </MCDataUserID>
    <UserAlias>
      <alias-entry index="0">Engine 7</alias-entry>
    </UserAlias>
    <ParticipantType>first responder</ParticipantType>
    <MissionCriticalOrganization>example.org</MissionCriticalOrganization>
    <TxRxControl>
      <MaxData1To1>10485760</MaxData1To1>
      <MaxTime1To1>PT10M</MaxTime1To1>
      <TxReleaseList/>
    </TxRxControl>
    <GroupEmergencyAlert>
      <entry index="0" entry-info="DedicatedGroup">
        <uri-entry>sip:dispatch-data@example.org</uri-entry>
        <display-name>Dispatch data</display-name>
      </entry>
    </GroupEmergencyAlert>
    <One-to-One-Communication>
      <One-to-One-CommunicationListEntry index="0">
        <MCData-ID>
          <uri-entry>sip:control-room@example.org</uri-entry>
          <display-name>Control room</display-name>
        </MCData-ID>
        <MCData-ID-KMSURI><uri-entry>https://kms.example.org</uri-entry></MCData-ID-KMSURI>
      </One-to-One-CommunicationListEntry>
    </One-to-One-Communication>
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
    <MCDataGroupInfo>
      <MCData-Group-ID>
        <uri-entry>sip:incident-data@example.org</uri-entry>
        <display-name>Incident data</display-name>
      </MCData-Group-ID>
      <GMS-App-Serv-Id><uri-entry>sip:gms@example.org</uri-entry></GMS-App-Serv-Id>
      <IdMS-Token-Endpoint><uri-entry>https://idms.example.org/token</uri-entry></IdMS-Token-Endpoint>
      <GroupKMSURI><uri-entry>https://kms.example.org</uri-entry></GroupKMSURI>
      <RelativePresentationPriority>100</RelativePresentationPriority>
    </MCDataGroupInfo>
    <MaxAffiliationsN2>4</MaxAffiliationsN2>
    <ImplicitAffiliations>
      <entry index="0">
        <uri-entry>sip:dispatch-data@example.org</uri-entry>
        <display-name>Dispatch data</display-name>
      </entry>
    </ImplicitAffiliations>
    <anyExt>
      <MCDataContentServerURI>https://files.example.org</MCDataContentServerURI>
    </anyExt>
  </OnNetwork>
  <OffNetwork index="0">
    <MCDataGroupInfo>
      <MCData-Group-ID>
        <uri-entry>sip:incident-data@example.org</uri-entry>
        <display-name>Incident data</display-name>
      </MCData-Group-ID>
      <GMS-App-Serv-Id><uri-entry>sip:gms@example.org</uri-entry></GMS-App-Serv-Id>
      <IdMS-Token-Endpoint><uri-entry>https://idms.example.org/token</uri-entry></IdMS-Token-Endpoint>
      <GroupKMSURI><uri-entry>https://kms.example.org</uri-entry></GroupKMSURI>
      <RelativePresentationPriority>100</RelativePresentationPriority>
    </MCDataGroupInfo>
  </OffNetwork>
  <cp:ruleset>
    <cp:rule id="permissions">
      <cp:actions>
        <allow-transmit-data>true</allow-transmit-data>
        <allow-activate-emergency-alert>true</allow-activate-emergency-alert>
        <allow-cancel-emergency-alert>true</allow-cancel-emergency-alert>
        <allow-off-network>true</allow-off-network>
        <allow-regroup>false</allow-regroup>
        <anyExt>
          <allow-emergency-group-call>true</allow-emergency-group-call>
          <allow-one-to-one-communication-from-any-user>false</allow-one-to-one-communication-from-any-user>
        </anyExt>
      </cp:actions>
    </cp:rule>
  </cp:ruleset>
</mcdata-user-profile>

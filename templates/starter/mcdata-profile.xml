<?xml version="1.0" encoding="UTF-8"?>
<!-- MCData user profile (3GPP TS 24.484 10.3): one user's groups, contacts and permissions.
     XUI-URI names the user, and user-profile-index (0 to 255) tells the user's profiles apart.
     Radios get it by XCAP; it has no managed object.
     This one is the default profile, which the starter of the initial configuration names.
     For another user, change the URI both in XUI-URI and in the user ID below.
     Check it with "mcprov validate FILE", and save it with "mcprov document put FILE". -->
<mcdata-user-profile xmlns="urn:3gpp:ns:mcdata:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:default@example.org" user-profile-index="0">
  <Name xml:lang="en">Default</Name>
  <!-- false tells radios and servers that the profile is disabled. -->
  <Status>true</Status>
  <!-- Add <Pre-selected-indication/> here to the one profile that a user with several starts with. -->
  <Common index="0">
    <MCDataUserID>
      <uri-entry>sip:default@example.org</uri-entry>
      <display-name>Default user</display-name>
    </MCDataUserID>
    <UserAlias>
      <alias-entry index="0">Default user</alias-entry>
    </UserAlias>
    <ParticipantType>first responder</ParticipantType>
    <MissionCriticalOrganization>example.org</MissionCriticalOrganization>
    <!-- Limits on one request to one user: bytes, and a duration such as PT10M or P1D. -->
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
    <!-- Whom the user may contact. -->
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
    <!-- The groups that the user may join. The priority is 0 to 255. -->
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
    <!-- Those that the user joins at login. -->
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
    <!-- The groups for direct service between radios. -->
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
  <!-- What the user may do. A rule without conditions holds for this profile's user. -->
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

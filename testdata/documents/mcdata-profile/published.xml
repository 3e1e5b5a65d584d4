<?xml version="1.0" encoding="UTF-8"?>
<mcdata-user-profile xmlns="urn:3gpp:ns:mcdata:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:engine-7@example.org" user-profile-index="3">
  <Name xml:lang="fr">Équipe 7</Name>
  <Status>true</Status>
  <ProfileName>Duty</ProfileName>
  <Pre-selected-indication/>
  <Common index="0">
    <UserAlias>
      <alias-entry index="0">E7</alias-entry>
    </UserAlias>
    <MCDataUserID>
      <uri-entry>sip:engine-7@example.org</uri-entry>
      <display-name>Engine 7</display-name>
    </MCDataUserID>
    <MCDataUserID-KMSURI><uri-entry>https://kms.example.org</uri-entry></MCDataUserID-KMSURI>
    <ParticipantType>first responder</ParticipantType>
    <MissionCriticalOrganization>County Fire</MissionCriticalOrganization>
    <FileDistribution>
      <FD-Cancel-List-Entry index="0">
        <MCData-ID><uri-entry>sip:probationer@example.org</uri-entry></MCData-ID>
        <MCData-ID-KMSURI><uri-entry>https://kms.county.example.org</uri-entry></MCData-ID-KMSURI>
      </FD-Cancel-List-Entry>
    </FileDistribution>
    <TxRxControl>
      <MaxData1To1>4294967295</MaxData1To1>
      <MaxTime1To1>P1D</MaxTime1To1>
      <TxReleaseList>
        <entry index="0"><uri-entry>sip:ladder-2@example.org</uri-entry></entry>
      </TxReleaseList>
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
        <ProSeUserID-entry>
          <DiscoveryGroupID>0000A1</DiscoveryGroupID>
          <ApplicationLayerGroupID>0A0B</ApplicationLayerGroupID>
          <User-Info-ID>0000000000B1</User-Info-ID>
        </ProSeUserID-entry>
        <MCData-ID-KMSURI><uri-entry>https://kms.control.example.org</uri-entry></MCData-ID-KMSURI>
      </One-to-One-CommunicationListEntry>
      <anyExt>
        <EmergencyCall>
          <MCDataGroupInitiation>
            <entry entry-info="DedicatedGroup"><uri-entry>sip:mayday@example.org</uri-entry></entry>
          </MCDataGroupInitiation>
          <MCDataPrivateRecipient>
            <entry entry-info="UsePreConfigured"><uri-entry>sip:duty-officer@example.org</uri-entry></entry>
            <ProSeUserID-entry>
              <DiscoveryGroupID>0000A1</DiscoveryGroupID>
              <ApplicationLayerGroupID>0A0B</ApplicationLayerGroupID>
              <User-Info-ID>0000000000B1</User-Info-ID>
            </ProSeUserID-entry>
          </MCDataPrivateRecipient>
        </EmergencyCall>
      </anyExt>
    </One-to-One-Communication>
    <anyExt>
      <LocationUserProfileURI>https://location.example.org/engine-7</LocationUserProfileURI>
      <MCData-group-call>
        <MaxSimultaneousCallsN6>4</MaxSimultaneousCallsN6>
        <ImminentPerilCall>
          <MCDataGroupInitiation>
            <entry entry-info="DedicatedGroup"><uri-entry>sip:mayday@example.org</uri-entry></entry>
          </MCDataGroupInitiation>
        </ImminentPerilCall>
        <EmergencyAlert>
          <entry><uri-entry>sip:alerts@example.org</uri-entry></entry>
        </EmergencyAlert>
        <Priority>9</Priority>
      </MCData-group-call>
    </anyExt>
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
      <anyExt>
        <allow-store-group-comm-in-msgstore>true</allow-store-group-comm-in-msgstore>
      </anyExt>
    </MCDataGroupInfo>
    <MaxAffiliationsN2>12</MaxAffiliationsN2>
    <ImplicitAffiliations>
      <entry index="0">
        <uri-entry>sip:dispatch-data@example.org</uri-entry>
        <display-name>Dispatch data</display-name>
      </entry>
    </ImplicitAffiliations>
    <PresenceStatus>
      <entry index="0"><uri-entry>sip:ladder-2@example.org</uri-entry></entry>
    </PresenceStatus>
    <RemoteGroupChange>
      <entry index="0"><uri-entry>sip:probationer@example.org</uri-entry></entry>
    </RemoteGroupChange>
    <ConversationManagement>
      <MCDataGroupHangTime>
        <MCData-Group-ID><uri-entry>sip:dispatch-data@example.org</uri-entry></MCData-Group-ID>
        <Hang-Time>PT30M</Hang-Time>
      </MCDataGroupHangTime>
      <DeliveredDisposition>
        <entry index="0"><uri-entry>sip:control-room@example.org</uri-entry></entry>
      </DeliveredDisposition>
      <ReadDisposition>
        <entry index="0"><uri-entry>sip:control-room@example.org</uri-entry></entry>
      </ReadDisposition>
    </ConversationManagement>
    <One-To-One-EmergencyAlert>
      <entry entry-info="LocallyDetermined"><uri-entry>sip:safety-officer@example.org</uri-entry></entry>
    </One-To-One-EmergencyAlert>
    <anyExt>
      <MCDataContentServerURI>https://files.example.org</MCDataContentServerURI>
      <MessageStoreHostname>store.example.org</MessageStoreHostname>
      <IncomingOne-to-OneCommunicationList>
        <One-to-One-CommunicationListEntry>
          <MCData-ID><uri-entry>sip:control-room@example.org</uri-entry></MCData-ID>
        </One-to-One-CommunicationListEntry>
      </IncomingOne-to-OneCommunicationList>
      <FunctionalAliasList>
        <entry index="0"><uri-entry>sip:incident-commander@example.org</uri-entry></entry>
      </FunctionalAliasList>
      <user-max-simultaneous-authorizations>2</user-max-simultaneous-authorizations>
      <IPInformation>
        <IPInformationListEntry>
          <IPv4Address>192.0.2.7</IPv4Address>
        </IPInformationListEntry>
        <IPInformationListEntry>
          <FQDN>maps.example.org</FQDN>
        </IPInformationListEntry>
      </IPInformation>
    </anyExt>
  </OnNetwork>
  <OffNetwork index="0">
    <MCDataGroupInfo>
      <MCData-Group-ID>
        <uri-entry>sip:direct-1@example.org</uri-entry>
        <display-name>Direct 1</display-name>
      </MCData-Group-ID>
      <GMS-App-Serv-Id><uri-entry>sip:gms@example.org</uri-entry></GMS-App-Serv-Id>
      <IdMS-Token-Endpoint><uri-entry>https://idms.example.org/token</uri-entry></IdMS-Token-Endpoint>
      <GroupKMSURI><uri-entry>https://kms.example.org</uri-entry></GroupKMSURI>
      <RelativePresentationPriority>50</RelativePresentationPriority>
    </MCDataGroupInfo>
    <User-Info-ID>0000000000B7</User-Info-ID>
  </OffNetwork>
  <cp:ruleset>
    <cp:rule id="permissions">
      <cp:actions>
        <allow-create-delete-user-alias>true</allow-create-delete-user-alias>
        <allow-create-group-broadcast-group>true</allow-create-group-broadcast-group>
        <allow-create-user-broadcast-group>false</allow-create-user-broadcast-group>
        <allow-transmit-data>true</allow-transmit-data>
        <allow-request-affiliated-groups>true</allow-request-affiliated-groups>
        <allow-request-to-affiliate-other-users>false</allow-request-to-affiliate-other-users>
        <allow-recommend-to-affiliate-other-users>true</allow-recommend-to-affiliate-other-users>
        <allow-regroup>true</allow-regroup>
        <allow-presence-status>false</allow-presence-status>
        <allow-request-presence>true</allow-request-presence>
        <allow-activate-emergency-alert>true</allow-activate-emergency-alert>
        <allow-cancel-emergency-alert>false</allow-cancel-emergency-alert>
        <allow-cancel-emergency-alert-any-user>true</allow-cancel-emergency-alert-any-user>
        <allow-enable-disable-user>true</allow-enable-disable-user>
        <allow-enable-disable-UE>false</allow-enable-disable-UE>
        <allow-off-network-manual-switch>true</allow-off-network-manual-switch>
        <allow-off-network>true</allow-off-network>
        <allow-store-comms-in-msgstore>false</allow-store-comms-in-msgstore>
        <allow-store-private-comms-in-msgstore>true</allow-store-private-comms-in-msgstore>
        <anyExt>
          <allow-query-functional-alias-other-user>true</allow-query-functional-alias-other-user>
          <allow-one-to-one-communication-from-any-user>true</allow-one-to-one-communication-from-any-user>
          <allow-emergency-group-call>false</allow-emergency-group-call>
          <allow-imminent-peril-call>true</allow-imminent-peril-call>
          <allow-adhoc-group-data-comn>true</allow-adhoc-group-data-comn>
          <allow-activate-adhoc-group-emergency-alert>false</allow-activate-adhoc-group-emergency-alert>
        </anyExt>
      </cp:actions>
    </cp:rule>
  </cp:ruleset>
</mcdata-user-profile>

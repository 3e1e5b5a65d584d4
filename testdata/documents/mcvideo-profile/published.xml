<?xml version="1.0" encoding="UTF-8"?>
<mcvideo-user-profile xmlns="urn:3gpp:ns:mcvideo:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:engine-7@example.org" user-profile-index="3">
  <Name xml:lang="fr">Équipe 7</Name>
  <Status>true</Status>
  <ProfileName>Duty</ProfileName>
  <Pre-selected-indication/>
  <Common index="0">
    <UserAlias>
      <alias-entry index="0">E7</alias-entry>
      <alias-entry index="1" xml:lang="en">Pump 7</alias-entry>
    </UserAlias>
    <MCVideoUserID>
      <uri-entry>sip:engine-7@example.org</uri-entry>
      <display-name>Engine 7</display-name>
    </MCVideoUserID>
    <PrivateCall>
      <PrivateCallList>
        <PrivateCallOnNetwork>
          <PrivateCallURI>
            <uri-entry>sip:control-room@example.org</uri-entry>
            <display-name>Control room</display-name>
          </PrivateCallURI>
          <PrivateCallKMSURI>
            <PrivateCallKMSURI><uri-entry>https://kms.control.example.org</uri-entry></PrivateCallKMSURI>
          </PrivateCallKMSURI>
        </PrivateCallOnNetwork>
        <PrivateCallOffNetwork>
          <PrivateCallProSeUser>
            <DiscoveryGroupID>0000A1</DiscoveryGroupID>
            <User-Info-ID>0000000000B1</User-Info-ID>
          </PrivateCallProSeUser>
          <PrivateCallKMSURI>
            <PrivateCallKMSURI><uri-entry>https://kms.direct.example.org</uri-entry></PrivateCallKMSURI>
          </PrivateCallKMSURI>
        </PrivateCallOffNetwork>
      </PrivateCallList>
      <EmergencyCall>
        <MCVideoPrivateRecipient>
          <entry index="0" entry-info="UsePreConfigured">
            <uri-entry>sip:duty-officer@example.org</uri-entry>
            <display-name>Duty officer</display-name>
          </entry>
          <ProSeUserID-entry>
            <DiscoveryGroupID>0000A2</DiscoveryGroupID>
            <User-Info-ID>0000000000B2</User-Info-ID>
          </ProSeUserID-entry>
        </MCVideoPrivateRecipient>
      </EmergencyCall>
    </PrivateCall>
    <MCVideo-group-call>
      <MaxSimultaneousCallsN6>4</MaxSimultaneousCallsN6>
      <EmergencyCall>
        <MCVideoGroupInitiation>
          <entry index="0" entry-info="DedicatedGroup">
            <uri-entry>sip:mayday@example.org</uri-entry>
            <display-name>Mayday</display-name>
          </entry>
        </MCVideoGroupInitiation>
      </EmergencyCall>
      <ImminentPerilCall>
        <MCVideoGroupInitiation>
          <entry index="0" entry-info="UseCurrentlySelectedGroup">
            <uri-entry>sip:peril@example.org</uri-entry>
            <display-name>Peril</display-name>
          </entry>
        </MCVideoGroupInitiation>
      </ImminentPerilCall>
      <EmergencyAlert>
        <entry index="0" entry-info="DedicatedGroup">
          <uri-entry>sip:alerts@example.org</uri-entry>
          <display-name>Alerts</display-name>
        </entry>
      </EmergencyAlert>
      <Priority>9</Priority>
    </MCVideo-group-call>
    <MissionCriticalOrganization>County Fire</MissionCriticalOrganization>
    <ParticipantType>first responder</ParticipantType>
    <anyExt>
      <LocationUserProfileURI>https://location.example.org/engine-7</LocationUserProfileURI>
    </anyExt>
  </Common>
  <OnNetwork index="0">
    <MCVideoGroupInfo>
      <MCVideo-Group-ID>
        <uri-entry>sip:fire-helmet-cameras@example.org</uri-entry>
        <display-name>Helmet cameras</display-name>
      </MCVideo-Group-ID>
      <GMS-Serv-Id><uri-entry>sip:gms@county.example.org</uri-entry></GMS-Serv-Id>
      <IdMS-Token-Endpoint><uri-entry>https://idms.county.example.org/token</uri-entry></IdMS-Token-Endpoint>
      <RelativePresentationPriority>200</RelativePresentationPriority>
      <GroupKMSURI><uri-entry>https://kms.county.example.org</uri-entry></GroupKMSURI>
    </MCVideoGroupInfo>
    <MaxAffiliationsN2>12</MaxAffiliationsN2>
    <MaxSimultaneousVideoStreams>2</MaxSimultaneousVideoStreams>
    <ImplicitAffiliations>
      <entry index="0">
        <uri-entry>sip:fire-dispatch@example.org</uri-entry>
        <display-name>Fire dispatch</display-name>
      </entry>
    </ImplicitAffiliations>
    <PrivateEmergencyAlert>
      <entry index="0" entry-info="LocallyDetermined">
        <uri-entry>sip:safety-officer@example.org</uri-entry>
        <display-name>Safety officer</display-name>
      </entry>
    </PrivateEmergencyAlert>
    <RemoteGroupSelectionURIList>
      <entry index="0">
        <uri-entry>sip:probationer@example.org</uri-entry>
        <display-name>Probationer</display-name>
      </entry>
    </RemoteGroupSelectionURIList>
    <anyExt>
      <RulesForAffiliation>
        <ListOfActiveFunctionalAliasCriteria>
          <entry index="0"><uri-entry>sip:incident-commander@example.org</uri-entry></entry>
        </ListOfActiveFunctionalAliasCriteria>
      </RulesForAffiliation>
      <IncomingPrivateCallList>
        <PrivateCallURI><uri-entry>sip:ladder-2@example.org</uri-entry></PrivateCallURI>
      </IncomingPrivateCallList>
      <Heading>
        <MinimumHeading>0</MinimumHeading>
        <MaximumHeading>180</MaximumHeading>
      </Heading>
    </anyExt>
  </OnNetwork>
  <OffNetwork index="0">
    <MCVideoGroupInfo>
      <MCVideo-Group-ID>
        <uri-entry>sip:direct-1@example.org</uri-entry>
        <display-name>Direct 1</display-name>
      </MCVideo-Group-ID>
      <GMS-Serv-Id><uri-entry>sip:gms@direct.example.org</uri-entry></GMS-Serv-Id>
      <IdMS-Token-Endpoint><uri-entry>https://idms.direct.example.org/token</uri-entry></IdMS-Token-Endpoint>
      <RelativePresentationPriority>50</RelativePresentationPriority>
      <GroupKMSURI><uri-entry>https://kms.direct.example.org</uri-entry></GroupKMSURI>
    </MCVideoGroupInfo>
  </OffNetwork>
  <cp:ruleset>
    <cp:rule id="permissions">
      <cp:conditions>
        <cp:identity>
          <cp:one id="sip:engine-7@example.org"/>
        </cp:identity>
      </cp:conditions>
      <cp:actions>
        <allow-private-call>true</allow-private-call>
        <allow-presence-status>true</allow-presence-status>
        <allow-request-presence>false</allow-request-presence>
        <allow-query-availability-for-private-calls>true</allow-query-availability-for-private-calls>
        <allow-enable-disable-user>true</allow-enable-disable-user>
        <allow-enable-disable-UE>false</allow-enable-disable-UE>
        <allow-manual-commencement>true</allow-manual-commencement>
        <allow-automatic-commencement>true</allow-automatic-commencement>
        <allow-force-auto-answer>false</allow-force-auto-answer>
        <allow-failure-restriction>true</allow-failure-restriction>
        <allow-emergency-group-call>true</allow-emergency-group-call>
        <allow-emergency-private-call>false</allow-emergency-private-call>
        <allow-cancel-group-emergency>true</allow-cancel-group-emergency>
        <allow-cancel-private-emergency-call>true</allow-cancel-private-emergency-call>
        <allow-imminent-peril-call>false</allow-imminent-peril-call>
        <allow-cancel-imminent-peril>true</allow-cancel-imminent-peril>
        <allow-activate-emergency-alert>true</allow-activate-emergency-alert>
        <allow-cancel-emergency-alert>false</allow-cancel-emergency-alert>
        <allow-offnetwork>true</allow-offnetwork>
        <allow-imminent-peril-change>true</allow-imminent-peril-change>
        <allow-private-call-media-protection>false</allow-private-call-media-protection>
        <allow-request-affiliated-groups>true</allow-request-affiliated-groups>
        <allow-request-to-affiliate-other-users>true</allow-request-to-affiliate-other-users>
        <allow-recommend-to-affiliate-other-users>false</allow-recommend-to-affiliate-other-users>
        <allow-private-call-to-any-user>true</allow-private-call-to-any-user>
        <allow-regroup>true</allow-regroup>
        <allow-private-call-participation>false</allow-private-call-participation>
        <allow-manual-off-network-switch>true</allow-manual-off-network-switch>
        <allow-off-network-group-call-change-to-emergency>true</allow-off-network-group-call-change-to-emergency>
        <allow-revoke-transmit>false</allow-revoke-transmit>
        <allow-create-group-broadcast-group>true</allow-create-group-broadcast-group>
        <allow-create-user-broadcast-group>true</allow-create-user-broadcast-group>
        <anyExt>
          <allow-request-remote-initiated-ambient-viewing>true</allow-request-remote-initiated-ambient-viewing>
          <allow-request-locally-initiated-ambient-viewing>true</allow-request-locally-initiated-ambient-viewing>
          <allow-adhoc-group-call>false</allow-adhoc-group-call>
        </anyExt>
      </cp:actions>
    </cp:rule>
    <cp:rule id="others">
      <cp:conditions>
        <cp:identity>
          <cp:one id="sip:ladder-2@example.org"/>
          <cp:many domain="example.org">
            <cp:except id="sip:engine-7@example.org"/>
          </cp:many>
        </cp:identity>
      </cp:conditions>
      <cp:actions>
        <allow-request-presence>true</allow-request-presence>
      </cp:actions>
      <cp:transformations/>
    </cp:rule>
  </cp:ruleset>
</mcvideo-user-profile>

<?xml version="1.0" encoding="UTF-8"?>
<mcptt-user-profile xmlns="urn:3gpp:mcptt:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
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
    <MCPTTUserID>
      <uri-entry>sip:engine-7@example.org</uri-entry>
      <display-name>Engine 7</display-name>
    </MCPTTUserID>
    <PrivateCall>
      <PrivateCallList>
        <PrivateCallURI>
          <uri-entry>sip:control-room@example.org</uri-entry>
          <display-name>Control room</display-name>
          <anyExt>
            <PrivateCallKMSURI>
              <PrivateCallKMSURI><uri-entry>https://kms.control.example.org</uri-entry></PrivateCallKMSURI>
            </PrivateCallKMSURI>
          </anyExt>
        </PrivateCallURI>
        <PrivateCallURI>
          <uri-entry>sip:ladder-2@example.org</uri-entry>
          <display-name>Ladder 2</display-name>
        </PrivateCallURI>
        <PrivateCallProSeUser>
          <DiscoveryGroupID>0000A1</DiscoveryGroupID>
          <User-Info-ID>0000000000B1</User-Info-ID>
        </PrivateCallProSeUser>
      </PrivateCallList>
      <EmergencyCall>
        <MCPTTPrivateRecipient>
          <entry entry-info="UsePreConfigured">
            <uri-entry>sip:duty-officer@example.org</uri-entry>
            <display-name>Duty officer</display-name>
          </entry>
          <ProSeUserID-entry>
            <DiscoveryGroupID>0000A2</DiscoveryGroupID>
            <User-Info-ID>0000000000B2</User-Info-ID>
          </ProSeUserID-entry>
        </MCPTTPrivateRecipient>
      </EmergencyCall>
    </PrivateCall>
    <MCPTT-group-call>
      <MaxSimultaneousCallsN6>4</MaxSimultaneousCallsN6>
      <EmergencyCall>
        <MCPTTGroupInitiation>
          <entry entry-info="DedicatedGroup">
            <uri-entry>sip:mayday@example.org</uri-entry>
            <display-name>Mayday</display-name>
          </entry>
        </MCPTTGroupInitiation>
      </EmergencyCall>
      <ImminentPerilCall>
        <MCPTTGroupInitiation>
          <entry entry-info="UseCurrentlySelectedGroup">
            <uri-entry>sip:peril@example.org</uri-entry>
            <display-name>Peril</display-name>
          </entry>
        </MCPTTGroupInitiation>
      </ImminentPerilCall>
      <EmergencyAlert>
        <entry entry-info="DedicatedGroup">
          <uri-entry>sip:alerts@example.org</uri-entry>
          <display-name>Alerts</display-name>
        </entry>
      </EmergencyAlert>
      <Priority>9</Priority>
    </MCPTT-group-call>
    <MissionCriticalOrganization>County Fire</MissionCriticalOrganization>
    <ParticipantType>first responder</ParticipantType>
    <anyExt>
      <LocationUserProfileURI>https://location.example.org/engine-7</LocationUserProfileURI>
    </anyExt>
  </Common>
  <OnNetwork index="0">
    <MCPTTGroupInfo index="0">
      <entry index="0">
        <uri-entry>sip:fire-dispatch@example.org</uri-entry>
        <display-name>Fire dispatch</display-name>
        <anyExt>
          <RelativePresentationPriority>200</RelativePresentationPriority>
        </anyExt>
      </entry>
      <entry index="1">
        <uri-entry>sip:fireground@example.org</uri-entry>
        <display-name>Fireground</display-name>
        <anyExt>
          <AdjunctGroupInfo>
            <RelativePresentationPriority>100</RelativePresentationPriority>
          </AdjunctGroupInfo>
        </anyExt>
      </entry>
    </MCPTTGroupInfo>
    <MaxAffiliationsN2>12</MaxAffiliationsN2>
    <MaxSimultaneousTransmissionsN7>2</MaxSimultaneousTransmissionsN7>
    <ImplicitAffiliations index="0">
      <entry index="0">
        <uri-entry>sip:fire-dispatch@example.org</uri-entry>
        <display-name>Fire dispatch</display-name>
      </entry>
    </ImplicitAffiliations>
    <PrivateEmergencyAlert>
      <entry entry-info="LocallyDetermined">
        <uri-entry>sip:safety-officer@example.org</uri-entry>
        <display-name>Safety officer</display-name>
      </entry>
    </PrivateEmergencyAlert>
    <anyExt>
      <RemoteGroupSelectionURIList>
        <entry index="0">
          <uri-entry>sip:probationer@example.org</uri-entry>
          <display-name>Probationer</display-name>
        </entry>
      </RemoteGroupSelectionURIList>
      <GroupServerInfo>
        <GMS-Serv-Id><uri-entry>sip:gms@county.example.org</uri-entry></GMS-Serv-Id>
        <IDMS-token-endpoint><uri-entry>https://idms.county.example.org/token</uri-entry></IDMS-token-endpoint>
        <GroupKMSURI><uri-entry>https://kms.county.example.org</uri-entry></GroupKMSURI>
      </GroupServerInfo>
      <GroupServerInfo>
        <GMS-Serv-Id><uri-entry>sip:gms@city.example.org</uri-entry></GMS-Serv-Id>
        <IDMS-token-endpoint><uri-entry>https://idms.city.example.org/token</uri-entry></IDMS-token-endpoint>
        <GroupKMSURI><uri-entry>https://kms.city.example.org</uri-entry></GroupKMSURI>
      </GroupServerInfo>
      <FunctionalAliasList>
        <entry index="0">
          <uri-entry>sip:incident-commander@example.org</uri-entry>
          <anyExt>
            <LocationCriteriaForActivation>
              <EnterSpecificArea>
                <PolygonArea>
                  <Corner><Longitude>100</Longitude><Latitude>200</Latitude></Corner>
                  <Corner><Longitude>110</Longitude><Latitude>200</Latitude></Corner>
                  <Corner><Longitude>110</Longitude><Latitude>210</Latitude></Corner>
                </PolygonArea>
              </EnterSpecificArea>
              <ExitSpecificArea>
                <EllipsoidArcArea>
                  <Center><Longitude>105</Longitude><Latitude>205</Latitude></Center>
                  <Radius>500</Radius>
                  <OffsetAngle>10</OffsetAngle>
                  <IncludedAngle>90</IncludedAngle>
                  <anyExt>
                    <Speed>
                      <MinimumSpeed>5</MinimumSpeed>
                      <MaximumSpeed>80</MaximumSpeed>
                    </Speed>
                  </anyExt>
                </EllipsoidArcArea>
              </ExitSpecificArea>
            </LocationCriteriaForActivation>
          </anyExt>
        </entry>
      </FunctionalAliasList>
    </anyExt>
  </OnNetwork>
  <OffNetwork index="0">
    <MCPTTGroupInfo index="0">
      <entry index="0">
        <uri-entry>sip:direct-1@example.org</uri-entry>
        <display-name>Direct 1</display-name>
        <anyExt>
          <RelativePresentationPriority>50</RelativePresentationPriority>
        </anyExt>
      </entry>
    </MCPTTGroupInfo>
    <User-Info-ID>0000000000B7</User-Info-ID>
    <anyExt>
      <GroupServerInfo>
        <GMS-Serv-Id><uri-entry>sip:gms@direct.example.org</uri-entry></GMS-Serv-Id>
        <IDMS-token-endpoint><uri-entry>https://idms.direct.example.org/token</uri-entry></IDMS-token-endpoint>
        <GroupKMSURI><uri-entry>https://kms.direct.example.org</uri-entry></GroupKMSURI>
      </GroupServerInfo>
    </anyExt>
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
        <allow-create-delete-user-alias>false</allow-create-delete-user-alias>
        <allow-private-call-floor-control-protection>true</allow-private-call-floor-control-protection>
        <allow-override-of-transmission>true</allow-override-of-transmission>
        <allow-listen-both-overriding-and-overridden>false</allow-listen-both-overriding-and-overridden>
        <allow-transmit-during-override>true</allow-transmit-during-override>
        <anyExt>
          <allow-request-private-call-call-back>true</allow-request-private-call-call-back>
          <allow-cancel-private-call-call-back>true</allow-cancel-private-call-call-back>
          <allow-request-remote-initiated-ambient-listening>false</allow-request-remote-initiated-ambient-listening>
          <allow-request-locally-initiated-ambient-listening>true</allow-request-locally-initiated-ambient-listening>
          <allow-request-first-to-answer-call>true</allow-request-first-to-answer-call>
          <allow-call-forwarding>false</allow-call-forwarding>
          <call-forwarding-no-answer-timeout>PT20S</call-forwarding-no-answer-timeout>
          <call-forwarding-target>sip:ladder-2@example.org</call-forwarding-target>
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
</mcptt-user-profile>

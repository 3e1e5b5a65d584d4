<?xml version="1.0" encoding="UTF-8"?>
<mcvideo-user-profile xmlns="urn:3gpp:ns:mcvideo:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:engine-7@example.org" user-profile-index="0">
  <Status>true</Status>
  <Common index="0">
    <UserAlias>
      <alias-entry index="0">E7</alias-entry>
    </UserAlias>
    <MCVideoUserID><uri-entry>sip:engine-7@example.org</uri-entry></MCVideoUserID>
    <MissionCriticalOrganization>County Fire</MissionCriticalOrganization>
    <NotifyList>
      <entry index="0">
        <uri-entry>sip:control-room@example.org</uri-entry>
        <display-name>Control room</display-name>
      </entry>
    </NotifyList>
    <CatList>
      <catentry>thermal</catentry>
      <catentry>aerial</catentry>
    </CatList>
  </Common>
  <OnNetwork index="0">
    <MCVideoGroupInfo>
      <MCVideo-Group-ID>
        <uri-entry>sip:fire-helmet-cameras@example.org</uri-entry>
        <display-name>Helmet cameras</display-name>
      </MCVideo-Group-ID>
      <GMS-App-Serv-Id>
        <entry index="0"><uri-entry>sip:gms@county.example.org</uri-entry></entry>
        <entry index="1"><uri-entry>sip:gms2@county.example.org</uri-entry></entry>
      </GMS-App-Serv-Id>
      <IdMS-Token-Endpoint>
        <entry index="0"><uri-entry>https://idms.county.example.org/token</uri-entry></entry>
      </IdMS-Token-Endpoint>
      <RelativePresentationPriority>200</RelativePresentationPriority>
    </MCVideoGroupInfo>
    <MaxAffiliationsNc2>6</MaxAffiliationsNc2>
    <ImplicitAffiliations>
      <entry index="0">
        <uri-entry>sip:fire-helmet-cameras@example.org</uri-entry>
        <display-name>Helmet cameras</display-name>
      </entry>
    </ImplicitAffiliations>
    <PresenceStatus>
      <entry index="0">
        <uri-entry>sip:ladder-2@example.org</uri-entry>
        <display-name>Ladder 2</display-name>
      </entry>
    </PresenceStatus>
    <RemoteGroupChange>
      <entry index="0">
        <uri-entry>sip:probationer@example.org</uri-entry>
        <display-name>Probationer</display-name>
      </entry>
    </RemoteGroupChange>
    <DeletionPeriod>48</DeletionPeriod>
    <MaxSimultaneousVideoStreams>3</MaxSimultaneousVideoStreams>
    <MandatoryReceiveGroups>
      <entry index="0">
        <uri-entry>sip:dispatch-video@example.org</uri-entry>
        <display-name>Dispatch video</display-name>
      </entry>
    </MandatoryReceiveGroups>
    <MaxTimeSingleTransmit>600</MaxTimeSingleTransmit>
  </OnNetwork>
  <OffNetwork index="0">
    <MCVideoGroupInfo>
      <MCVideo-Group-ID>
        <uri-entry>sip:direct-1@example.org</uri-entry>
        <display-name>Direct 1</display-name>
      </MCVideo-Group-ID>
      <GMS-App-Serv-Id>
        <entry index="0"><uri-entry>sip:gms@direct.example.org</uri-entry></entry>
        <entry index="1"><uri-entry>sip:gms2@direct.example.org</uri-entry></entry>
      </GMS-App-Serv-Id>
      <IdMS-Token-Endpoint>
        <entry index="0"><uri-entry>https://idms.direct.example.org/token</uri-entry></entry>
      </IdMS-Token-Endpoint>
      <RelativePresentationPriority>50</RelativePresentationPriority>
    </MCVideoGroupInfo>
    <User-Info-ID>0000000000B7</User-Info-ID>
  </OffNetwork>
  <cp:ruleset>
    <cp:rule id="permissions">
      <cp:actions>
        <allow-create-delete-user-alias>true</allow-create-delete-user-alias>
        <allow-modify-video>true</allow-modify-video>
        <allow-renegotiate-codec>false</allow-renegotiate-codec>
        <allow-camera-control>true</allow-camera-control>
        <allow-remote-control>true</allow-remote-control>
        <allow-display-remote-ue>false</allow-display-remote-ue>
        <allow-remote-camera>true</allow-remote-camera>
        <allow-push-video>true</allow-push-video>
        <allow-auto-send-notify>false</allow-auto-send-notify>
        <allow-cancel-emergency-alert-any-user>true</allow-cancel-emergency-alert-any-user>
        <allow-off-network-manual-switch>true</allow-off-network-manual-switch>
        <allow-unlimited-video-streams>false</allow-unlimited-video-streams>
        <allow-auto-recv>true</allow-auto-recv>
        <allow-auto-recv-emergency>true</allow-auto-recv-emergency>
        <allow-auto-recv-imminent-peril>false</allow-auto-recv-imminent-peril>
        <allow-request-override>true</allow-request-override>
        <allow-select-override>true</allow-select-override>
        <allow-override-group-call>false</allow-override-group-call>
        <allow-off-network>true</allow-off-network>
      </cp:actions>
    </cp:rule>
  </cp:ruleset>
</mcvideo-user-profile>

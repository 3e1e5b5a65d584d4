<?xml version="1.0" encoding="UTF-8"?>
<!-- The only video profile of Engine 7. -->
<mcvideo-user-profile xmlns="urn:3gpp:ns:mcvideo:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:engine-7@example.org" user-profile-index="0">
  <Name xml:lang="en">Duty</Name>
  <Status>true</Status>
  <Common index="0">
    <MCVideoUserID>
      <uri-entry>sip:engine-7@example.org</uri-entry>
      <display-name>Engine 7</display-name>
    </MCVideoUserID>
    <UserAlias>
      <alias-entry index="0">Engine 7</alias-entry>
    </UserAlias>
    <ParticipantType>first responder</ParticipantType>
    <MissionCriticalOrganization>example.org</MissionCriticalOrganization>
    <PrivateCall>
      <PrivateCallList>
        <PrivateCallOnNetwork>
          <PrivateCallURI>
            <uri-entry>sip:control-room@example.org</uri-entry>
            <display-name>Control room</display-name>
          </PrivateCallURI>
          <PrivateCallKMSURI>
            <PrivateCallKMSURI><uri-entry>https://kms.example.org</uri-entry></PrivateCallKMSURI>
          </PrivateCallKMSURI>
        </PrivateCallOnNetwork>
      </PrivateCallList>
    </PrivateCall>
    <MCVideo-group-call>
      <MaxSimultaneousCallsN6>2</MaxSimultaneousCallsN6>
      <EmergencyCall>
        <MCVideoGroupInitiation>
          <entry index="0" entry-info="DedicatedGroup">
            <uri-entry>sip:dispatch-video@example.org</uri-entry>
            <display-name>Dispatch video</display-name>
          </entry>
        </MCVideoGroupInitiation>
      </EmergencyCall>
      <ImminentPerilCall>
        <MCVideoGroupInitiation>
          <entry index="0" entry-info="UseCurrentlySelectedGroup">
            <uri-entry>sip:dispatch-video@example.org</uri-entry>
            <display-name>Dispatch video</display-name>
          </entry>
        </MCVideoGroupInitiation>
      </ImminentPerilCall>
      <EmergencyAlert>
        <entry index="0" entry-info="DedicatedGroup">
          <uri-entry>sip:dispatch-video@example.org</uri-entry>
          <display-name>Dispatch video</display-name>
        </entry>
      </EmergencyAlert>
      <Priority>5</Priority>
    </MCVideo-group-call>
  </Common>
  <OnNetwork index="0">
    <MCVideoGroupInfo>
      <MCVideo-Group-ID>
        <uri-entry>sip:dispatch-video@example.org</uri-entry>
        <display-name>Dispatch video</display-name>
      </MCVideo-Group-ID>
    </MCVideoGroupInfo>
    <MCVideoGroupInfo>
      <MCVideo-Group-ID>
        <uri-entry>sip:fire-helmet-cameras@example.org</uri-entry>
        <display-name>Helmet cameras</display-name>
      </MCVideo-Group-ID>
    </MCVideoGroupInfo>
    <MaxAffiliationsN2>4</MaxAffiliationsN2>
    <MaxSimultaneousVideoStreams>2</MaxSimultaneousVideoStreams>
    <ImplicitAffiliations>
      <entry index="0">
        <uri-entry>sip:dispatch-video@example.org</uri-entry>
        <display-name>Dispatch video</display-name>
      </entry>
    </ImplicitAffiliations>
  </OnNetwork>
  <OffNetwork index="0">
    <MCVideoGroupInfo>
      <MCVideo-Group-ID>
        <uri-entry>sip:fire-helmet-cameras@example.org</uri-entry>
        <display-name>Helmet cameras</display-name>
      </MCVideo-Group-ID>
    </MCVideoGroupInfo>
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
</mcvideo-user-profile>

<?xml version="1.0" encoding="UTF-8"?>
<!-- In force until someone logs in: enough to call for help. -->
<mcvideo-user-profile xmlns="urn:3gpp:ns:mcvideo:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:default@example.org" user-profile-index="0">
  <Name xml:lang="en">Before login</Name>
  <Status>true</Status>
  <Common index="0">
    <MCVideoUserID>
      <uri-entry>sip:default@example.org</uri-entry>
      <display-name>Unassigned radio</display-name>
    </MCVideoUserID>
    <UserAlias>
      <alias-entry index="0">Unassigned radio</alias-entry>
    </UserAlias>
    <ParticipantType>first responder</ParticipantType>
    <MissionCriticalOrganization>example.org</MissionCriticalOrganization>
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
    <MaxAffiliationsN2>4</MaxAffiliationsN2>
    <MaxSimultaneousVideoStreams>2</MaxSimultaneousVideoStreams>
    <ImplicitAffiliations>
      <entry index="0">
        <uri-entry>sip:dispatch-video@example.org</uri-entry>
        <display-name>Dispatch video</display-name>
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
</mcvideo-user-profile>

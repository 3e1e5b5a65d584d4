<?xml version="1.0" encoding="UTF-8"?>
<!-- MCVideo user profile (3GPP TS 24.484 9.3): one user's groups, contacts and permissions.
     XUI-URI names the user, and user-profile-index (0 to 255) tells the user's profiles apart.
     This one is the default profile, which the starter of the initial configuration names.
     For another user, change the URI both in XUI-URI and in the user ID below.
     Check it with "mcprov validate FILE", and save it with "mcprov document put FILE". -->
<mcvideo-user-profile xmlns="urn:3gpp:ns:mcvideo:user-profile:1.0" xmlns:cp="urn:ietf:params:xml:ns:common-policy"
    XUI-URI="sip:default@example.org" user-profile-index="0">
  <Name xml:lang="en">Default</Name>
  <!-- false tells radios and servers that the profile is disabled. -->
  <Status>true</Status>
  <!-- Add <Pre-selected-indication/> here to the one profile that a user with several starts with. -->
  <Common index="0">
    <MCVideoUserID>
      <uri-entry>sip:default@example.org</uri-entry>
      <display-name>Default user</display-name>
    </MCVideoUserID>
    <UserAlias>
      <alias-entry index="0">Default user</alias-entry>
    </UserAlias>
    <ParticipantType>first responder</ParticipantType>
    <MissionCriticalOrganization>example.org</MissionCriticalOrganization>
    <!-- Whom the user may call, if allow-private-call is true below. -->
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
      <!-- Where emergencies go. DedicatedGroup always uses the entry; UseCurrentlySelectedGroup
           uses it only while the user has no group selected. -->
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
    <!-- The groups that the user may join. -->
    <MCVideoGroupInfo>
      <MCVideo-Group-ID>
        <uri-entry>sip:dispatch-video@example.org</uri-entry>
        <display-name>Dispatch video</display-name>
      </MCVideo-Group-ID>
    </MCVideoGroupInfo>
    <MCVideoGroupInfo>
      <MCVideo-Group-ID>
        <uri-entry>sip:incident-video@example.org</uri-entry>
        <display-name>Incident video</display-name>
      </MCVideo-Group-ID>
    </MCVideoGroupInfo>
    <MaxAffiliationsN2>4</MaxAffiliationsN2>
    <MaxSimultaneousVideoStreams>2</MaxSimultaneousVideoStreams>
    <!-- Those that the user joins at login. -->
    <ImplicitAffiliations>
      <entry index="0">
        <uri-entry>sip:dispatch-video@example.org</uri-entry>
        <display-name>Dispatch video</display-name>
      </entry>
    </ImplicitAffiliations>
  </OnNetwork>
  <OffNetwork index="0">
    <!-- The groups for direct service between radios. -->
    <MCVideoGroupInfo>
      <MCVideo-Group-ID>
        <uri-entry>sip:incident-video@example.org</uri-entry>
        <display-name>Incident video</display-name>
      </MCVideo-Group-ID>
    </MCVideoGroupInfo>
  </OffNetwork>
  <!-- What the user may do. A rule without conditions holds for this profile's user. -->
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

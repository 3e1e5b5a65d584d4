<?xml version="1.0" encoding="UTF-8"?>
<!-- UE initial configuration (3GPP TS 24.484 7.2): what a radio needs before anyone logs in.
     Check it with "mcprov validate FILE", and save it with "mcprov template put FILE". -->
<mcptt-UE-initial-configuration xmlns="urn:3gpp:mcptt:mcpttUEinitConfig:1.0" domain="example.org">
  <!-- Which radios get this template. While the element is empty, none do until you
       register some with "mcprov range add". Remove the element to make this template
       the domain's default. The most specific claim wins, in the order shown. -->
  <mcptt-UE-id>
    <!-- One radio, by its instance ID:
    <Instance-ID-URN>urn:gsma:imei:35875810-123456-0</Instance-ID-URN>
    <Instance-ID-URN>urn:uuid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6</Instance-ID-URN>
    -->
    <!-- Single serial numbers, and ranges of them, within one type allocation code:
    <IMEI-range>
      <TAC>35875810</TAC>
      <SNR>000042</SNR>
      <SNR-range><Low-SNR>100000</Low-SNR><High-SNR>100499</High-SNR></SNR-range>
    </IMEI-range>
    -->
    <!-- Every radio of one model:
    <IMEI-range><TAC>35875810</TAC></IMEI-range>
    -->
  </mcptt-UE-id>
  <name xml:lang="en">Initial configuration</name>
  <!-- The user profile in force until someone logs in. A handset may fetch it without a
       credential, and stop if it is refused: have the server open "default-profile". -->
  <Default-user-profile User-ID="sip:default@example.org" user-profile-index="0"/>
  <on-network>
    <Timers>
      <T100>1</T100> <!-- floor release: 0 to 255 s -->
      <T101>1</T101> <!-- floor request: 0 to 255 s -->
      <T103>4</T103> <!-- end of RTP media: 0 to 255 s -->
      <T104>4</T104> <!-- queue position request: 0 to 255 s -->
      <T132>2</T132> <!-- wait for the user once granted: 0 to 255 s -->
    </Timers>
    <!-- The home network's MCC and MNC (00101 is the test network), and the connection that
         each service uses. For each visited network add, after service, a VPLMN element
         with a PLMN attribute and a service of its own. -->
    <HPLMN PLMN="00101">
      <service>
        <MCPTT-to-con-ref>mc</MCPTT-to-con-ref>
        <MC-common-core-to-con-ref>mc</MC-common-core-to-con-ref>
        <MC-ID-to-con-ref>mc</MC-ID-to-con-ref>
      </service>
    </HPLMN>
    <App-Server-Info>
      <idms-auth-endpoint>https://idms.example.org/authorize</idms-auth-endpoint>
      <idms-token-endpoint>https://idms.example.org/token</idms-token-endpoint>
      <http-proxy>https://proxy.example.org</http-proxy>
      <gms>https://gms.example.org</gms> <!-- group management -->
      <!-- Configuration management: this server. A handset sends its SUBSCRIBE to this SIP URI,
           so your SIP proxy or IMS core must route it to the address at which mcprov takes SIP. -->
      <cms>sip:cms@example.org</cms>
      <kms>https://kms.example.org</kms> <!-- key management -->
      <!-- With true, add either an x509 or a key element. A document with a key is a secret,
           and is not served to anonymous devices. -->
      <tls-tunnel-auth-method>
        <mutual-authentication>false</mutual-authentication>
      </tls-tunnel-auth-method>
    </App-Server-Info>
    <GMS-URI>sip:gms@example.org</GMS-URI>
    <group-creation-XUI>sip:groups@example.org</group-creation-XUI>
    <GMS-XCAP-root-URI>https://gms.example.org/xcap-root</GMS-XCAP-root-URI>
    <!-- Where a handset fetches documents: this server's public URL and XCAP root. -->
    <CMS-XCAP-root-URI>https://cms.example.org/xcap-root</CMS-XCAP-root-URI>
    <!-- mcprov has no keys for protected XML. Set both to false for a handset that would
         encrypt its SUBSCRIBE, or insist on a signed NOTIFY. -->
    <integrity-protection-enabled>true</integrity-protection-enabled>
    <confidentiality-protection-enabled>true</confidentiality-protection-enabled>
    <!-- Extensions reach the radio as they are, and its managed object under Ext. -->
    <anyExt>
      <MCPTT-Service-Details>
        <IPv6-Required>false</IPv6-Required>
        <Server-URI>sip:mcptt@example.org</Server-URI>
      </MCPTT-Service-Details>
    </anyExt>
  </on-network>
  <!-- Direct calls between radios. Check these values with the radios' maker. -->
  <off-network>
    <Timers>
      <TFG1>150</TFG1>    <!-- wait for a call announcement: 0 to 65535 ms -->
      <TFG2>10000</TFG2>  <!-- call announcement: 0 to 65535 ms -->
      <TFG3>40</TFG3>     <!-- call probe retransmission: 0 to 65535 ms -->
      <TFG4>30</TFG4>     <!-- wait for the user: 0 to 60 s -->
      <TFG5>30</TFG5>     <!-- ignore call announcements: 0 to 255 s -->
      <TFG11>1000</TFG11> <!-- emergency end retransmission: 0 to 65535 ms -->
      <TFG12>1000</TFG12> <!-- imminent peril end retransmission: 0 to 65535 ms -->
      <TFG13>180</TFG13>  <!-- implicit priority downgrade: 0 to 255 s -->
      <TFG14>180</TFG14>  <!-- implicit imminent peril downgrade: 0 to 255 s -->
      <TFP1>40</TFP1>     <!-- private call request retransmission: 0 to 65535 ms -->
      <TFP2>30</TFP2>     <!-- wait for a call response: 0 to 60 s -->
      <TFP3>40</TFP3>     <!-- release retransmission: 0 to 65535 ms -->
      <TFP4>40</TFP4>     <!-- accept retransmission: 0 to 65535 ms -->
      <TFP5>300</TFP5>    <!-- call release: 0 to 600 s -->
      <TFP6>40</TFP6>     <!-- emergency cancel retransmission: 0 to 65535 ms -->
      <TFP7>1</TFP7>      <!-- wait for a message of the same call: 0 to 255 s -->
      <TFB1>300</TFB1>    <!-- longest broadcast: 0 to 600 s -->
      <TFB2>3</TFB2>      <!-- broadcast retransmission: 0 to 10 s -->
      <TFB3>30</TFB3>     <!-- wait for the user: 0 to 60 s -->
      <T201>40</T201>     <!-- floor request: 0 to 65535 ms -->
      <T203>4</T203>      <!-- end of RTP media: 0 to 255 s -->
      <T204>1</T204>      <!-- queue position request: 0 to 255 s -->
      <T205>1</T205>      <!-- floor granted request: 0 to 255 s -->
      <T230>240</T230>    <!-- silence: 0 to 255 s -->
      <T233>3</T233>      <!-- pending user action: 0 to 255 s -->
      <TFE1>30</TFE1>     <!-- emergency alert: 0 to 65535 s -->
      <TFE2>5</TFE2>      <!-- emergency alert retransmission: 0 to 10 s -->
    </Timers>
    <!-- How often each message is sent: 0 to 255. -->
    <Counters>
      <CFP1>3</CFP1>   <!-- private call request -->
      <CFP3>3</CFP3>   <!-- private call release -->
      <CFP4>3</CFP4>   <!-- private call accept -->
      <CFP6>3</CFP6>   <!-- emergency private call cancel -->
      <CFG11>5</CFG11> <!-- emergency end -->
      <CFG12>5</CFG12> <!-- imminent peril end -->
      <C201>3</C201>   <!-- floor request -->
      <C204>3</C204>   <!-- queue position request -->
      <C205>4</C205>   <!-- floor granted -->
    </Counters>
  </off-network>
</mcptt-UE-initial-configuration>

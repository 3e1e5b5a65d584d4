<?xml version="1.0" encoding="UTF-8"?>
<!-- MCVideo UE configuration (3GPP TS 24.484 9.2): a radio's limits for video calls.
     Check it with "mcprov validate FILE", and save it with "mcprov template put FILE". -->
<mcvideo-UE-configuration xmlns="urn:3gpp:mcvideo:mcvideoUEConfig:1.0" domain="example.org">
  <!-- Which radios get this template. While the element is empty, none do until you
       register some with "mcprov range add". Remove the element to make this template
       the domain's default. The most specific claim wins, in the order shown. -->
  <mcvideo-UE-id>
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
  </mcvideo-UE-id>
  <name xml:lang="en">MCVideo configuration</name>
  <common>
    <MCVIDEO-Private-Call>
      <Max-Simul-Call-Nc10>1</Max-Simul-Call-Nc10> <!-- private calls at once: 1 or more -->
    </MCVIDEO-Private-Call>
    <MCVIDEO-Group-Call>
      <Max-Simul-Call-Nc4>2</Max-Simul-Call-Nc4>   <!-- group calls at once: 1 or more -->
      <Max-Simul-Trans-Nc5>1</Max-Simul-Trans-Nc5> <!-- transmissions at once: 1 or more -->
      <!-- One or more groups, each with a priority from 0, the lowest, to 7. -->
      <Prioritized-MCVIDEO-Group>
        <MCVIDEO-Group-Priority>
          <MCVIDEO-Group-ID>sip:dispatch-video@example.org</MCVIDEO-Group-ID>
          <group-priority-hierarchy>7</group-priority-hierarchy>
        </MCVIDEO-Group-Priority>
      </Prioritized-MCVIDEO-Group>
    </MCVIDEO-Group-Call>
  </common>
  <on-network>
    <IPv6Preferred>false</IPv6Preferred> <!-- when the radio has both IPv4 and IPv6 -->
    <Relay-Service>false</Relay-Service> <!-- whether the radio may relay for others -->
    <!-- The group that may be used through a relay, and its 24-bit code. The schema wants
         exactly one; with both values empty there is none. -->
    <Relayed-MCVIDEO-Group>
      <MCVIDEO-Group-ID></MCVIDEO-Group-ID>
      <Relay-Service-Code></Relay-Service-Code>
    </Relayed-MCVIDEO-Group>
  </on-network>
  <!-- The schema wants this element, even when it holds no extension. -->
  <anyExt/>
</mcvideo-UE-configuration>

<?xml version="1.0" encoding="UTF-8"?>
<!-- MCPTT UE configuration (3GPP TS 24.484 8.2): a radio's limits for voice calls.
     Check it with "mcprov validate FILE", and save it with "mcprov template put FILE". -->
<mcptt-UE-configuration xmlns="urn:3gpp:mcptt:mcpttUEConfig:1.0" domain="example.org">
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
  <name xml:lang="en">MCPTT configuration</name>
  <common>
    <private-call>
      <Max-Simul-Call-N10>1</Max-Simul-Call-N10> <!-- private calls at once: 1 to 4 -->
    </private-call>
    <MCPTT-Group-Call>
      <Max-Simul-Call-N4>2</Max-Simul-Call-N4>   <!-- group calls at once: 1 or more -->
      <Max-Simul-Trans-N5>1</Max-Simul-Trans-N5> <!-- transmissions at once: 1 or more -->
      <!-- One or more groups, each with a priority from 0, the lowest, to 7. -->
      <Prioritized-MCPTT-Group>
        <MCPTT-Group-Priority>
          <MCPTT-Group-ID>sip:dispatch@example.org</MCPTT-Group-ID>
          <group-priority-hierarchy>7</group-priority-hierarchy>
        </MCPTT-Group-Priority>
      </Prioritized-MCPTT-Group>
    </MCPTT-Group-Call>
  </common>
  <on-network>
    <IPv6Preferred>false</IPv6Preferred> <!-- when the radio has both IPv4 and IPv6 -->
    <Relay-Service>false</Relay-Service> <!-- whether the radio may relay for others -->
    <!-- Any number of groups that may be used through a relay, each with its 24-bit code:
    <Relayed-MCPTT-Group>
      <MCPTT-Group-ID>sip:dispatch@example.org</MCPTT-Group-ID>
      <Relay-Service-Code>4097</Relay-Service-Code>
    </Relayed-MCPTT-Group>
    -->
  </on-network>
</mcptt-UE-configuration>

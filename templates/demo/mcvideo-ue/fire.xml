<?xml version="1.0" encoding="UTF-8"?>
<!-- A range of serial numbers. -->
<mcvideo-UE-configuration xmlns="urn:3gpp:mcvideo:mcvideoUEConfig:1.0" domain="example.org">
  <mcvideo-UE-id>
    <IMEI-range>
      <TAC>35875810</TAC>
      <SNR-range>
        <Low-SNR>100000</Low-SNR>
        <High-SNR>199999</High-SNR>
      </SNR-range>
    </IMEI-range>
  </mcvideo-UE-id>
  <name xml:lang="en">Fire and rescue</name>
  <common>
    <MCVIDEO-Private-Call>
      <Max-Simul-Call-Nc10>1</Max-Simul-Call-Nc10>
    </MCVIDEO-Private-Call>
    <MCVIDEO-Group-Call>
      <Max-Simul-Call-Nc4>2</Max-Simul-Call-Nc4>
      <Max-Simul-Trans-Nc5>1</Max-Simul-Trans-Nc5>
      <Prioritized-MCVIDEO-Group>
        <MCVIDEO-Group-Priority>
          <MCVIDEO-Group-ID>sip:fire-helmet-cameras@example.org</MCVIDEO-Group-ID>
          <group-priority-hierarchy>6</group-priority-hierarchy>
        </MCVIDEO-Group-Priority>
        <MCVIDEO-Group-Priority>
          <MCVIDEO-Group-ID>sip:fire-drones@example.org</MCVIDEO-Group-ID>
          <group-priority-hierarchy>4</group-priority-hierarchy>
        </MCVIDEO-Group-Priority>
      </Prioritized-MCVIDEO-Group>
    </MCVIDEO-Group-Call>
  </common>
  <on-network>
    <IPv6Preferred>false</IPv6Preferred>
    <Relay-Service>true</Relay-Service>
    <Relayed-MCVIDEO-Group>
      <MCVIDEO-Group-ID>sip:fire-helmet-cameras@example.org</MCVIDEO-Group-ID>
      <Relay-Service-Code>4097</Relay-Service-Code>
    </Relayed-MCVIDEO-Group>
  </on-network>
  <anyExt/>
</mcvideo-UE-configuration>

<?xml version="1.0" encoding="UTF-8"?>
<!-- No UE-id element: every radio that no other template claims gets this one. -->
<mcvideo-UE-configuration xmlns="urn:3gpp:mcvideo:mcvideoUEConfig:1.0" domain="example.org">
  <name xml:lang="en">Unassigned radios</name>
  <common>
    <MCVIDEO-Private-Call>
      <Max-Simul-Call-Nc10>1</Max-Simul-Call-Nc10>
    </MCVIDEO-Private-Call>
    <MCVIDEO-Group-Call>
      <Max-Simul-Call-Nc4>1</Max-Simul-Call-Nc4>
      <Max-Simul-Trans-Nc5>1</Max-Simul-Trans-Nc5>
      <Prioritized-MCVIDEO-Group>
        <MCVIDEO-Group-Priority>
          <MCVIDEO-Group-ID>sip:dispatch-video@example.org</MCVIDEO-Group-ID>
          <group-priority-hierarchy>7</group-priority-hierarchy>
        </MCVIDEO-Group-Priority>
      </Prioritized-MCVIDEO-Group>
    </MCVIDEO-Group-Call>
  </common>
  <on-network>
    <IPv6Preferred>false</IPv6Preferred>
    <Relay-Service>false</Relay-Service>
    <Relayed-MCVIDEO-Group>
      <MCVIDEO-Group-ID></MCVIDEO-Group-ID>
      <Relay-Service-Code></Relay-Service-Code>
    </Relayed-MCVIDEO-Group>
  </on-network>
  <anyExt/>
</mcvideo-UE-configuration>

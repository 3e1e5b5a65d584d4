<?xml version="1.0" encoding="UTF-8"?>
<!-- A whole TAC: every radio of one model. -->
<mcptt-UE-configuration xmlns="urn:3gpp:mcptt:mcpttUEConfig:1.0" domain="example.org">
  <mcptt-UE-id>
    <IMEI-range>
      <TAC>35875810</TAC>
    </IMEI-range>
  </mcptt-UE-id>
  <name xml:lang="en">Police</name>
  <common>
    <private-call>
      <Max-Simul-Call-N10>1</Max-Simul-Call-N10>
    </private-call>
    <MCPTT-Group-Call>
      <Max-Simul-Call-N4>2</Max-Simul-Call-N4>
      <Max-Simul-Trans-N5>1</Max-Simul-Trans-N5>
      <Prioritized-MCPTT-Group>
        <MCPTT-Group-Priority>
          <MCPTT-Group-ID>sip:police-dispatch@example.org</MCPTT-Group-ID>
          <group-priority-hierarchy>7</group-priority-hierarchy>
        </MCPTT-Group-Priority>
        <MCPTT-Group-Priority>
          <MCPTT-Group-ID>sip:traffic@example.org</MCPTT-Group-ID>
          <group-priority-hierarchy>3</group-priority-hierarchy>
        </MCPTT-Group-Priority>
      </Prioritized-MCPTT-Group>
    </MCPTT-Group-Call>
  </common>
  <on-network>
    <IPv6Preferred>false</IPv6Preferred>
    <Relay-Service>false</Relay-Service>
  </on-network>
</mcptt-UE-configuration>

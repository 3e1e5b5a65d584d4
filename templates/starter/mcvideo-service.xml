<?xml version="1.0" encoding="UTF-8"?>
<!-- MCVideo service configuration (3GPP TS 24.484 9.4): one for the whole organisation.
     A duration is PT and then hours, minutes or seconds: PT30S, PT0.3S, PT1H30M.
     Check it with "mcprov validate FILE", and save it with "mcprov document put FILE". -->
<service-configuration-info xmlns="urn:3gpp:ns:mcvideoServiceConfig:1.0">
  <service-configuration-params domain="example.org">
    <common>
      <min-length-alias>3</min-length-alias>
      <broadcast-group>
        <num-levels-group-hierarchy>2</num-levels-group-hierarchy>
        <num-levels-user-hierarchy>5</num-levels-user-hierarchy>
      </broadcast-group>
    </common>
    <!-- For the servers. It has no part in a radio's managed object. -->
    <on-network>
      <signalling-protection>
        <confidentiality-protection>true</confidentiality-protection>
        <integrity-protection>true</integrity-protection>
      </signalling-protection>
      <protection-between-mcvideo-servers>
        <allow-signalling-protection>true</allow-signalling-protection>
        <allow-transmission-control-protection>true</allow-transmission-control-protection>
      </protection-between-mcvideo-servers>
      <!-- Levels are 0 to 15, and emergency >= imminent peril >= normal. Agree them with the network operator. -->
      <emergency-resource-priority>
        <resource-priority-namespace>mcpttp</resource-priority-namespace>
        <resource-priority-priority>14</resource-priority-priority>
      </emergency-resource-priority>
      <imminent-peril-resource-priority>
        <resource-priority-namespace>mcpttp</resource-priority-namespace>
        <resource-priority-priority>9</resource-priority-priority>
      </imminent-peril-resource-priority>
      <normal-resource-priority>
        <resource-priority-namespace>mcpttp</resource-priority-namespace>
        <resource-priority-priority>2</resource-priority-priority>
      </normal-resource-priority>
    </on-network>
    <!-- For direct service between radios. -->
    <off-network>
      <!-- 1 to 8, and 8 is the highest. -->
      <default-prose-per-packet-priority>
        <mcvideo-private-call-signalling>4</mcvideo-private-call-signalling>
        <mcvideo-private-call-media>2</mcvideo-private-call-media>
        <mcvideo-emergency-private-call-signalling>8</mcvideo-emergency-private-call-signalling>
        <mcvideo-emergency-private-call-media>6</mcvideo-emergency-private-call-media>
      </default-prose-per-packet-priority>
      <private-call>
        <mcvideo-max-duration>PT10M</mcvideo-max-duration>
      </private-call>
      <num-levels-priority-hierarchy>8</num-levels-priority-hierarchy>
    </off-network>
  </service-configuration-params>
</service-configuration-info>

<?xml version="1.0" encoding="UTF-8"?>
<!-- MCPTT service configuration (3GPP TS 24.484 8.4): one for the whole organisation.
     A duration is PT and then hours, minutes or seconds: PT30S, PT0.3S, PT1H30M.
     Check it with "mcprov validate FILE", and save it with "mcprov document put FILE". -->
<service-configuration-info xmlns="urn:3gpp:ns:mcpttServiceConfig:1.0">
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
      <emergency-call>
        <private-cancel-timeout>PT10M</private-cancel-timeout>
        <group-time-limit>PT1H</group-time-limit>
      </emergency-call>
      <private-call>
        <hang-time>PT20S</hang-time>
        <max-duration-with-floor-control>PT30M</max-duration-with-floor-control>
        <max-duration-without-floor-control>PT1H</max-duration-without-floor-control>
      </private-call>
      <num-levels-priority-hierarchy>16</num-levels-priority-hierarchy>
      <transmit-time>
        <time-limit>PT45S</time-limit>
        <time-warning>PT8S</time-warning>
      </transmit-time>
      <hang-time-warning>PT4S</hang-time-warning>
      <floor-control-queue>
        <depth>10</depth>
        <max-user-request-time>PT30S</max-user-request-time>
      </floor-control-queue>
      <!-- All of these are required. -->
      <fc-timers-counters>
        <T1-end-of-rtp-media>PT4S</T1-end-of-rtp-media>
        <T3-stop-talking-grace>PT3S</T3-stop-talking-grace>
        <T7-floor-idle>PT2S</T7-floor-idle>
        <T8-floor-revoke>PT1S</T8-floor-revoke>
        <T11-end-of-RTP-dual>PT4S</T11-end-of-RTP-dual>
        <T12-stop-talking-dual>PT30S</T12-stop-talking-dual>
        <T15-conversation>PT30S</T15-conversation>
        <T16-map-group-to-bearer>PT0.5S</T16-map-group-to-bearer>
        <T17-unmap-group-to-bearer>PT0.2S</T17-unmap-group-to-bearer>
        <T20-floor-granted>PT1S</T20-floor-granted>
        <T55-connect>PT2S</T55-connect>
        <T56-disconnect>PT2S</T56-disconnect>
        <C7-floor-idle>10</C7-floor-idle>
        <C17-unmap-group-to-bearer>3</C17-unmap-group-to-bearer>
        <C20-floor-granted>3</C20-floor-granted>
        <C55-connect>3</C55-connect>
        <C56-disconnect>3</C56-disconnect>
      </fc-timers-counters>
      <signalling-protection>
        <confidentiality-protection>true</confidentiality-protection>
        <integrity-protection>true</integrity-protection>
      </signalling-protection>
      <protection-between-mcptt-servers>
        <allow-signalling-protection>true</allow-signalling-protection>
        <allow-floor-control-protection>true</allow-floor-control-protection>
      </protection-between-mcptt-servers>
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
      <emergency-call>
        <private-cancel-timeout>PT4M</private-cancel-timeout>
        <group-time-limit>PT10M</group-time-limit>
      </emergency-call>
      <private-call>
        <hang-time>PT15S</hang-time>
        <max-duration-with-floor-control>PT5M</max-duration-with-floor-control>
      </private-call>
      <num-levels-priority-hierarchy>8</num-levels-priority-hierarchy>
      <transmit-time>
        <time-limit>PT1M</time-limit>
        <time-warning>PT10S</time-warning>
      </transmit-time>
      <hang-time-warning>PT2.5S</hang-time-warning>
      <!-- 1 to 8, and 8 is the highest. -->
      <default-prose-per-packet-priority>
        <mcptt-private-call-signalling>4</mcptt-private-call-signalling>
        <mcptt-private-call-media>3</mcptt-private-call-media>
        <mcptt-emergency-private-call-signalling>8</mcptt-emergency-private-call-signalling>
        <mcptt-emergency-private-call-media>7</mcptt-emergency-private-call-media>
      </default-prose-per-packet-priority>
      <allow-log-metadata>true</allow-log-metadata>
    </off-network>
  </service-configuration-params>
</service-configuration-info>

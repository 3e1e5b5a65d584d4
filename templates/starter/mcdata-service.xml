<?xml version="1.0" encoding="UTF-8"?>
<!-- MCData service configuration (3GPP TS 24.484 10.4): one for the whole organisation.
     A duration is PT and then hours, minutes or seconds: PT30S, PT0.3S, PT1H30M.
     Radios get it by XCAP; it has no managed object.
     Check it with "mcprov validate FILE", and save it with "mcprov document put FILE". -->
<service-configuration-info xmlns="urn:3gpp:ns:mcdataServiceConfig:1.0">
  <service-configuration-params domain="example.org">
    <common>
      <tx-and-rx-control>
        <time-temp-data-waiting>PT24H</time-temp-data-waiting>
        <time-periodic-announcement>PT5M</time-periodic-announcement>
      </tx-and-rx-control>
    </common>
    <on-network>
      <!-- Sizes are in bytes. Short data above the second limit goes by the media plane. -->
      <tx-and-rx-control>
        <max-data-size-sds-bytes>65535</max-data-size-sds-bytes>
        <max-payload-size-sds-cplane-bytes>1000</max-payload-size-sds-cplane-bytes>
        <max-data-size-fd-bytes>104857600</max-data-size-fd-bytes>
        <max-data-size-auto-recv-bytes>1048576</max-data-size-auto-recv-bytes>
      </tx-and-rx-control>
      <signalling-protection>
        <confidentiality-protection>true</confidentiality-protection>
        <integrity-protection>true</integrity-protection>
      </signalling-protection>
      <protection-between-mcdata-servers>
        <allow-signalling-protection>true</allow-signalling-protection>
      </protection-between-mcdata-servers>
      <!-- How long the server keeps a file, in seconds. Without the maximum there is no limit. -->
      <file-availability>
        <default-file-availability>86400</default-file-availability>
        <max-file-availability>604800</max-file-availability>
      </file-availability>
      <anyExt>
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
      </anyExt>
    </on-network>
    <!-- For direct service between radios. -->
    <off-network>
      <!-- 1 to 8, and 8 is the highest. -->
      <default-prose-per-packet-priority>
        <mcdata-one-to-one-call-signalling>4</mcdata-one-to-one-call-signalling>
        <mcdata-one-to-one-call-media>2</mcdata-one-to-one-call-media>
      </default-prose-per-packet-priority>
    </off-network>
  </service-configuration-params>
</service-configuration-info>

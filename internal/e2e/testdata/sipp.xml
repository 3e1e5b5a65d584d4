<?xml version="1.0" encoding="ISO-8859-1"?>
{{- /* A scenario for SIPp, as a Go template: subscribe, hear of a change, refresh, unsubscribe. */}}

{{- define "headers"}}
Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
From: <sip:handset@ims.example.org>;tag=[pid]-[call_number]
To: <sip:cms@example.org>[peer_tag_param]
Call-ID: [call_id]
Contact: <sip:handset@[local_ip]:[local_port];transport=[transport]>
Max-Forwards: 70
Event: xcap-diff
{{- end}}

{{- define "confirm"}}<![CDATA[
SIP/2.0 200 OK
[last_Via:]
[last_From:]
[last_To:]
[last_Call-ID:]
[last_CSeq:]
Content-Length: 0

]]>{{end}}

{{- define "check"}}
    <action>
      <ereg regexp="{{.State}}" search_in="hdr" header="Subscription-State:" check_it="true" assign_to="seen"/>
      <ereg regexp="{{.Body}}" search_in="body" check_it="true" assign_to="seen"/>
    </action>
{{- end}}

{{- /* A NOTIFY may overtake its 200 (RFC 6665 4.1.2.4). */}}
{{- define "accepted"}}
  <recv request="NOTIFY" optional="true" next="{{.Name}}-overtaken">{{template "check" .}}</recv>
  <recv response="200" rrs="{{.First}}"/>
  <recv request="NOTIFY">{{template "check" .}}</recv>
  <send next="{{.Name}}-done">{{template "confirm"}}</send>
  <label id="{{.Name}}-overtaken"/>
  <send>{{template "confirm"}}</send>
  <recv response="200" rrs="{{.First}}"/>
  <label id="{{.Name}}-done"/>
{{- end}}
<scenario name="xcap-diff">
  <send retrans="500"><![CDATA[
SUBSCRIBE sip:cms@example.org SIP/2.0{{template "headers"}}
CSeq: 1 SUBSCRIBE
Expires: 600000
Content-Type: {{.ContentType}}
Content-Length: [len]

{{.Body}}
]]></send>
{{- template "accepted" .Subscribed}}

  <recv request="NOTIFY">{{template "check" .Changed}}</recv>
  <send>{{template "confirm"}}</send>

  <send retrans="500"><![CDATA[
SUBSCRIBE [next_url] SIP/2.0{{template "headers"}}
[routes]
CSeq: 2 SUBSCRIBE
Expires: 3000
Content-Length: 0

]]></send>
{{- template "accepted" .Refreshed}}

  <send retrans="500"><![CDATA[
SUBSCRIBE [next_url] SIP/2.0{{template "headers"}}
[routes]
CSeq: 3 SUBSCRIBE
Expires: 0
Content-Length: 0

]]></send>
{{- template "accepted" .Ended}}
  <nop/>
  <Reference variables="seen"/>
</scenario>

-- Requests for wrk. Arguments: the path, with %s for each IMEI; the number of devices; "random" or "once".
-- With "once", each device asks in turn, and the script says so when all have been answered.
local message, devices, once
local sent = 0

function init(args)
  message = "GET " .. args[1] .. " HTTP/1.1\r\nHost: cms.example.org\r\n\r\n"
  devices, once = tonumber(args[2]), args[3] == "once"
  math.randomseed(tonumber(args[4]))
end

function request()
  local i = math.random(devices) - 1
  if once then
    i, sent = sent % devices, sent + 1
    if sent == devices + 1000 then
      io.write("all asked\n")
      io.flush()
      wrk.thread:stop()
    end
  end
  -- The same scattering as imei() in load_test.go.
  local imei = string.format("%.0f", 35123401000001 + (i * 2654435761) % 1000000000)
  return string.format(message, imei, imei)
end

function done(summary, latency)
  local e = summary.errors
  io.write(string.format('{"Requests":%d,"Micros":%d,"P99":%d,"Errors":%d}\n',
    summary.requests, summary.duration, latency:percentile(99), e.connect + e.read + e.write + e.status + e.timeout))
end

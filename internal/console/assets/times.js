// @ts-check
// The server draws times in UTC. This shows them in the viewer's zone, and tells forms that zone.

const zoneNames = new Intl.DateTimeFormat(undefined, { timeZoneName: "short" });

/**
 * Writes a time as the server does, as in "2026-07-01 22:00:00 CEST".
 * @param {Date} time
 */
function localText(time) {
  const clock = new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString();
  const zone = zoneNames.formatToParts(time).find((part) => part.type === "timeZoneName");
  return `${clock.slice(0, 10)} ${clock.slice(11, 19)} ${zone?.value}`;
}

/** @param {ParentNode} root */
export function localizeTimes(root) {
  for (const time of root.querySelectorAll("time")) {
    // One with a title says how long ago it was.
    time[time.title ? "title" : "textContent"] = localText(new Date(time.dateTime));
  }
  for (const field of /** @type {NodeListOf<HTMLInputElement>} */ (root.querySelectorAll(".zone input"))) {
    // A form that has been sent once, or a colleague's link, keeps the zone that its times were typed in.
    const typedWithoutZone = field.form?.querySelector("[type^=date][value]:not([value=''])");
    if (field.value || typedWithoutZone) continue;
    field.value = zoneNames.resolvedOptions().timeZone;
    field.nextElementSibling?.replaceChildren(field.value);
  }
}

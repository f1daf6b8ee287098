// Hands in scans and photos of racks, and settles what is in doubt about them.

import { send, session, upload } from "./api.js";
import { ask, button, h, toast } from "./dom.js";

const CORNERS = { "top-left": "Top left", "top-right": "Top right", "bottom-left": "Bottom left", "bottom-right": "Bottom right" };

let photo = null;

export async function handIn(files, rack = "") {
  for (const file of files) {
    try {
      const fields = { file: await upload(file), modified: Math.max(0, file.lastModified + session.clockLead), rack };
      const notice = await sendSettled(fields, []);
      if (notice) toast(notice.text, notice.is_wrong ? "problem" : "news");
    } catch (error) {
      photo = null; // its corner may have been the cause
      return toast(error.message);
    }
  }
}

async function sendSettled(fields, answers) {
  try {
    return await send("/racks/scan", { ...fields, answers, photo });
  } catch (error) {
    if (error.code === "PHOTO_SETTINGS") return (photo = await askOfPhotos()) && sendSettled(fields, answers);
    if (error.code !== "DOUBT") throw error;
    const choice = await ask("How is this scan meant?", (answer) => menu(error, answer), "Leave it out");
    return choice && sendSettled(fields, [...answers, choice]);
  }
}

export function menu(doubt, choose) {
  return [h("p", doubt.message), h("div.menu", doubt.choices.map((choice) => button(choice.meaning, () => choose(choice))))];
}

function askOfPhotos() {
  const codes = h("select", h("option", { value: "datamatrix" }, "Data Matrix"), h("option", { value: "qr" }, "QR"));
  const hasCode = h("input", { type: "checkbox" });
  const corner = (answer) => ([a1, name]) =>
    button(name, () => answer({ a1, codes: codes.value, every_tube_has_a_code: hasCode.checked }));
  const build = (answer) => [
    h("label", "The tubes' codes", codes),
    h("label.check", hasCode, "Every tube has a code, so a hole without one is empty"),
    h("h3", "In which corner of the photo is A1?"),
    h("div.corners", Object.entries(CORNERS).map(corner(answer))),
  ];
  return ask("How are the photos taken?", build, "Leave it out");
}

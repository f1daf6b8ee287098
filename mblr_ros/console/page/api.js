// The page's only way to the robot: the HTTP API.

import { h, toast } from "./dom.js";

const LARGEST_FILE = 32 * 2 ** 20;

export const session = {
  token: localStorage.getItem("token") ?? "",
  operator: localStorage.getItem("operator") ?? "",
  mayAct: false,
  isDemo: false,
  clockLead: 0,
};

export class Refused extends Error {
  constructor({ code, message, choices = [] }) {
    super(message);
    Object.assign(this, { code, choices });
  }
}

export async function request(path, { headers, ...options } = {}) {
  let response;
  try {
    response = await fetch(`api/v1${path}`, { ...options, headers: { Authorization: `Bearer ${session.token}`, ...headers } });
  } catch {
    throw new Refused({ code: "NO_SERVER", message: "The console's server does not answer." });
  }
  if (!response.ok) throw new Refused(await response.json());
  return response;
}

export const get = async (path) => (await request(path)).json();

export async function send(path, fields = {}, method = "POST") {
  const body = JSON.stringify({ operator: session.operator, ...fields });
  return (await request(path, { method, body, headers: { "Content-Type": "application/json" } })).json();
}

/** Shows why, if it is refused. */
export const act = (...given) => send(...given).catch((error) => toast(error.message));

export async function signIn() {
  const own = await get("/session");
  // In whole minutes, so that a file keeps its date when it is handed in again.
  const clockLead = Math.round((own.time - Date.now()) / 60000) * 60000;
  Object.assign(session, { mayAct: own.role === "operator", isDemo: own.is_demo, clockLead });
}

export function upload(file) {
  return new Promise((resolve, reject) => {
    const refuse = (why) => reject(new Refused({ code: "BAD_INPUT", message: `${file.name} ${why}.` }));
    if (file.size > LARGEST_FILE) return refuse("is larger than the limit of 32 MiB");
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, content: reader.result.split(";base64,")[1] ?? "" });
    reader.onerror = () => refuse("cannot be read");
    reader.readAsDataURL(file);
  });
}

export async function downloadReport(order, format) {
  try {
    const href = URL.createObjectURL(await (await request(`/orders/${order}/report?format=${format}`)).blob());
    h("a", { href, download: `order-${order}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (error) {
    toast(error.message);
  }
}

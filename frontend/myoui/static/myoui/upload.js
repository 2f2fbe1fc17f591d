// Sends chosen or dropped files with their folders, which a plain form would lose.

const form = document.getElementById("upload");
const bar = form.querySelector("progress");
const status = form.querySelector("[role=status]");
const problem = form.querySelector("[role=alert]");

function fail(message) {
  bar.hidden = true;
  status.textContent = "";
  problem.textContent = message;
}

// The server's refusal, if the chosen lab has no room for so many bytes.
async function refusal(bytes) {
  const rooms = [...form.querySelectorAll("[data-room]")];
  const room = rooms.find((one) => one.dataset.lab === form.elements.lab?.value) ?? rooms[0];
  if (!room) return "";
  try {
    const answer = await fetch(`${room.dataset.room}?adding=${bytes}`);
    return answer.status === 413 ? (await answer.json()).error.message : "";
  } catch {
    return "";
  }
}

async function send(files) {
  if (!bar.hidden || !files.length || !form.reportValidity()) return;
  const bytes = files.reduce((sum, [, file]) => sum + file.size, 0);
  if (bytes > Number(form.dataset.maxBytes) || files.length > Number(form.dataset.maxFiles)) {
    return fail("That is more than can be sent at a time. Zip the files, or send them in parts.");
  }
  problem.textContent = "";
  bar.hidden = false;
  const refused = await refusal(bytes);
  if (refused) return fail(refused);
  const body = new FormData(form);
  for (const [path, file] of files) body.append(`file:${encodeURIComponent(path)}`, file);
  const request = new XMLHttpRequest();
  request.open("POST", form.action);
  request.responseType = "json";
  request.upload.onprogress = ({ loaded, total }) => {
    bar.value = loaded / total;
    status.textContent = loaded < total ? `Sending: ${Math.floor(100 * bar.value)}%` : "Checking…";
  };
  request.onerror = () => fail("The upload was cut off. Check the connection, and try again.");
  request.onload = () => {
    const { next, error } = request.response ?? {};
    if (next) return location.assign(next);
    fail(error?.message ?? "The server did not take the upload. Reload the page, and try again.");
  };
  request.send(body);
}

async function walk(entry) {
  if (entry.isFile) {
    return [[entry.fullPath.slice(1), await new Promise((ok, no) => entry.file(ok, no))]];
  }
  const reader = entry.createReader();
  const found = [];
  // A reader gives a hundred entries at a time.
  for (let batch; (batch = await new Promise((ok, no) => reader.readEntries(ok, no))).length; ) {
    found.push(await Promise.all(batch.map(walk)));
  }
  return found.flat(2);
}

form.addEventListener("change", ({ target }) => {
  if (target.type !== "file") return;
  send([...target.files].map((file) => [file.webkitRelativePath || file.name, file]));
  target.value = "";
});
form.addEventListener("dragover", (event) => {
  event.preventDefault();
  form.classList.add("over");
});
form.addEventListener("dragleave", () => form.classList.remove("over"));
form.addEventListener("drop", async (event) => {
  event.preventDefault();
  form.classList.remove("over");
  const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry());
  try {
    send((await Promise.all(entries.filter(Boolean).map(walk))).flat());
  } catch {
    fail("The browser could not read those files. Choose them with a button instead.");
  }
});
addEventListener("pageshow", () => fail(""));

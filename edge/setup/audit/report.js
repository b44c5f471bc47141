// Checking by eye: clicks mark extras and misses, and the corrected count can be saved.

const marks = (selector) => [...document.querySelectorAll(`.band i${selector}`)];

function tally() {
  const [counted, extra, missed] = [":not(.missed)", ".extra", ".missed"].map((selector) => marks(selector).length);
  document.querySelector("output").value = `${counted} counted, ${extra} extra, ${missed} missed`;
}

function addMiss(band, { clientX, clientY }) {
  const { left, top, width, height } = band.getBoundingClientRect();
  const { start, seconds } = band.parentNode.dataset;
  const share = (clientX - left) / width;
  const mark = band.appendChild(document.createElement("i"));
  mark.className = "missed";
  mark.style.left = `${100 * share}%`;
  mark.dataset.s = (+start + share * seconds).toFixed(2);
  mark.dataset.lane = clientY < top + height / 2 ? band.dataset.upper : band.dataset.lower;
  if (band.dataset.upper !== band.dataset.lower) mark.textContent = mark.dataset.lane;
}

function save() {
  // The apostrophe keeps a spreadsheet from running a lane's name as a formula.
  const cell = (text) => `"${text.replace(/^(?=\s*[=+\-@'])/, "'").replaceAll('"', '""')}"`;
  const rows = marks(":not(.extra)").map((mark) => mark.dataset).sort((a, b) => a.s - b.s);
  const text = `\ufeffoffset_s,lane\r\n${rows.map(({ s, lane }) => `${s},${cell(lane)}\r\n`).join("")}`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: "manual-count.csv" }).click();
}

document.addEventListener("click", (event) => {
  const { target } = event;
  if (target.matches("button")) save();
  else if (target.matches("i.missed")) target.remove();
  else if (target.matches("i")) target.classList.toggle("extra");
  else if (target.matches(".band img")) addMiss(target.parentNode, event);
  tally();
});
tally();

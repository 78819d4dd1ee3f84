document.getElementById("print-sheets").addEventListener("click", () => {
  const before = document.body.className;
  addEventListener("afterprint", () => (document.body.className = before), { once: true });
  document.body.className = "sheets-only";
  print();
});

function colourBy(column) {
  for (const box of document.querySelectorAll("[data-colours]")) {
    if (column === "") delete box.dataset.colour;
    else box.dataset.colour = box.dataset.colours.split(" ")[column];
  }
  for (const legend of document.querySelectorAll("[data-column]")) legend.hidden = legend.dataset.column !== column;
}

const colourList = document.getElementById("colour-by");
colourList?.addEventListener("change", () => colourBy(colourList.value));
if (colourList) colourBy(colourList.value);

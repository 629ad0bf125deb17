// Print one crew's list or the switching sheet alone, and unfold all that is folded for the printer.

function startPrinting() {
  let unfolded = [];

  for (const button of document.querySelectorAll(".print")) {
    button.addEventListener("click", () => {
      button.closest(".printable").classList.add("printing");
      document.body.classList.add("one-list");
      print();
    });
  }
  addEventListener("beforeprint", () => {
    unfolded = [...document.querySelectorAll("details:not([open])")];
    for (const details of unfolded) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of unfolded) details.open = false;
    document.querySelector(".printing")?.classList.remove("printing");
    document.body.classList.remove("one-list");
  });
}

startPrinting();

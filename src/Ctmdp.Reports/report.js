for (const section of document.querySelectorAll("section")) {
  const slider = section.querySelector("input");
  if (!slider) continue;
  const periods = [...section.querySelectorAll(".period")];
  slider.oninput = () => {
    periods.forEach((period, index) => { period.hidden = index !== slider.valueAsNumber; });
    section.querySelector("output").textContent = periods[slider.valueAsNumber].dataset.label;
  };
  slider.oninput();
}

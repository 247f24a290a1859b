// Every player on a page carries this script. As a custom element it needs no ids, and it works
// whenever JupyterLab attaches, moves or copies the output.
if (!customElements.get("mcmclib-player")) {
  customElements.define("mcmclib-player", class extends HTMLElement {
    constructor() {
      super();
      // The children may not be parsed yet, so listen for their events here.
      this.addEventListener("input", () => {
        this.pause();
        this.show();
      });
      this.addEventListener("click", (event) => {
        if (event.target.matches("button")) this.timer ? this.pause() : this.play();
      });
    }

    disconnectedCallback() {
      this.pause();
    }

    show() {
      this.slides ??= JSON.parse(this.dataset.slides);
      let index = 0;
      for (const input of this.querySelectorAll("input")) {
        const labels = JSON.parse(input.dataset.labels);
        const label = labels[input.valueAsNumber];
        input.setAttribute("aria-valuetext", label);
        input.nextElementSibling.textContent = label;
        index = index * labels.length + input.valueAsNumber;
      }
      const { src, alt, printed } = this.slides[index];
      Object.assign(this.querySelector("img"), { src, alt });
      this.querySelector("samp").textContent = printed;
    }

    play() {
      const input = this.querySelector("input");
      if (input.value === input.max) input.value = 0;
      this.show();
      this.querySelector("button").textContent = "Pause";
      this.timer = setInterval(() => {
        input.stepUp();
        this.show();
        if (input.value === input.max) this.pause();
      }, 1000 / this.dataset.fps);
    }

    pause() {
      if (!this.timer) return;
      clearInterval(this.timer);
      this.timer = null;
      this.querySelector("button").textContent = "Play";
    }
  });
}

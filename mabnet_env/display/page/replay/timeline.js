// The timeline of all pulls. Its axes are in the template.

// Paint a pixel for each agent in each frame. Where there was no pull, the hatching shows through.
function paintTimeline() {
  const canvas = byId("pulls");
  canvas.width = frames.length;
  canvas.height = data.agents.length;
  const brush = canvas.getContext("2d");
  frames.forEach((frame, column) => {
    frame.pulled.forEach((arm, agent) => {
      if (arm !== NO_PULL) {
        brush.fillStyle = data.colors[arm];
        brush.fillRect(column, agent, 1, 1);
      }
    });
  });
}

function frameUnderPointer(event) {
  const share = event.offsetX / byId("pulls").clientWidth;
  return Math.floor(share * frames.length);
}

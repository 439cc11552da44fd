// Evaluates to the texts of the page whose contrast is below WCAG AA's 4.5 to 1,
// and to how many were measured.
{
  const canvas = new OffscreenCanvas(1, 1).getContext('2d', {willReadFrequently: true});
  const known = new Map();
  /** Of the colours painted over each other. A canvas reads any notation of CSS. */
  const luminance = (colours) => {
    if (known.has(`${colours}`)) return known.get(`${colours}`);
    for (const colour of colours) {
      canvas.fillStyle = colour;
      canvas.fillRect(0, 0, 1, 1);
    }
    const [red, green, blue] = [...canvas.getImageData(0, 0, 1, 1).data].map((byte) =>
      byte / 255 <= 0.04045 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4);
    known.set(`${colours}`, 0.2126 * red + 0.7152 * green + 0.0722 * blue);
    return luminance(colours);
  };
  const ancestry = (node) => node ? [...ancestry(node.parentElement), getComputedStyle(node)] : [];
  const texts = [...document.querySelectorAll('body :not(script)')].filter((node) =>
    [...node.childNodes].some((child) => child instanceof Text && child.data.trim()));
  const faults = texts.flatMap((node) => {
    const styles = ancestry(node), isSvg = node instanceof SVGElement;
    const behind = styles.map((style) => style.backgroundColor);
    const box = isSvg && node.closest('g')?.querySelector('rect');
    if (box) behind.push(getComputedStyle(box).fill);
    const opacity = styles.reduce((product, style) => product * style.opacity, 1);
    const ink = `color-mix(in srgb, ${styles.at(-1)[isSvg ? 'fill' : 'color']} ${100 * opacity}%, transparent)`;
    const [one, two] = [luminance(behind) + 0.05, luminance([...behind, ink]) + 0.05];
    const ratio = Math.max(one / two, two / one);
    return ratio < 4.5 ? [`${ratio.toFixed(2)}: ${node.outerHTML.slice(0, 80)}`] : [];
  });
  [faults, texts.length];
}

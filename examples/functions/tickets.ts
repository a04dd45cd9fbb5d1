import { builtInDetector, type Detector, redactPii } from "s3-refract";

const tickets: Detector = {
  name: "tickets",
  detect: (text) =>
    [...text.matchAll(/T-\d{6}/g)].map(({ index }) => ({ type: "TICKET", start: index, end: index + 8, score: 1 })),
};

export default redactPii({ detectors: [builtInDetector(), tickets] });

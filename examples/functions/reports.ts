import { readFileSync } from "node:fs";
import { redactPii } from "s3-refract";

export default redactPii({
  deny: { PROJECT: readFileSync("assets/projects.txt", "utf8").trim().split("\n") },
  replace: "pseudonym",
  pseudonymKey: process.env.PSEUDONYM_KEY,
});

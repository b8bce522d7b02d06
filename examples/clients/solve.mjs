// Solves a model file in one call: node solve.mjs URL FILE
import { readFile } from "node:fs/promises";

const [url, file] = process.argv.slice(2);
const response = await fetch(`${url}/v1/solve?time_limit=60`, { method: "POST", body: await readFile(file) });
const { result, error } = await response.json();
if (error) throw new Error(error.message);
console.log(result.status, result.objective);

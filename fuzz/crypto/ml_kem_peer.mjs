// Prints questions for driver.cursive about ML-KEM-768, each followed by the package's answer.
// Every input gets a true round trip, and then one in which something is damaged.
import { createHash } from "node:crypto";
import { ml_kem768 } from "@noble/post-quantum/ml-kem.js";

const [seed, count] = process.argv.slice(2);
const hex = (data) => Buffer.from(data).toString("hex");

function ask(name, inputs, work) {
  let answer;
  try {
    answer = work().map(hex).join("");
  } catch {
    answer = "refused";
  }
  console.log(`${name} ${inputs.map(hex).join(" ")}\n${answer}`);
}

for (let index = 0; index < Number(count); index++) {
  const drawn = createHash("shake256", { outputLength: 1200 }).update(`${seed} ${index}`).digest();
  const [keySeed, message] = [drawn.subarray(0, 64), drawn.subarray(64, 96)];
  const { publicKey, secretKey } = ml_kem768.keygen(keySeed);
  const encapsulate = (key) =>
    ask("ml_kem_encapsulate", [key, message], () => {
      const { cipherText, sharedSecret } = ml_kem768.encapsulate(key, message);
      return [cipherText, sharedSecret];
    });
  const decapsulate = (text) =>
    ask("ml_kem_decapsulate", [keySeed, text], () => [
      publicKey,
      ml_kem768.decapsulate(text, secretKey),
    ]);
  const flipped = (data) => {
    const copy = Uint8Array.from(data);
    copy[drawn.readUInt32LE(96) % copy.length] ^= 1 << drawn[100] % 8;
    return copy;
  };
  const { cipherText } = ml_kem768.encapsulate(publicKey, message);
  encapsulate(publicKey);
  decapsulate(cipherText);
  [
    () => decapsulate(flipped(cipherText)),
    () => decapsulate(drawn.subarray(112)),
    () => decapsulate(flipped(cipherText).subarray(drawn[101] % 2)),
    () => encapsulate(flipped(publicKey)),
    () => encapsulate(flipped(publicKey).subarray(drawn[101] % 2)),
  ][index % 5]();
}

// Calls the library through its wrapper.
import * as kinds from "./build/typescript/kinds";
import { CursiveError, Mode } from "./build/typescript/kinds";

declare const console: { log(text: string): void };
declare const require: (name: "node:assert") => {
    deepStrictEqual<T>(got: T, wanted: T): void;
    throws(action: () => unknown, expected: object): void;
};

const { deepStrictEqual: same, throws } = require("node:assert");
const unchecked: any = kinds;

function refused(name: string, message: RegExp, action: () => unknown): void {
    throws(action, { name, message });
}

const [a, b] = [{ x: 1, y: 2 }, { x: 3, y: 6 }];
const shape: kinds.Shape = {
    isClosed: false, corners: [a, b], mode: Mode.Fast, letter: "é", grid: [[1, 2], [3, -4]],
    serial: 9n,
};

function values(): void {
    same([kinds.addAll(-128, 255, -3, 4, -5, 6, -7n, 8), kinds.negate(5)], [130n, -5]);
    same([kinds.complement(1n), kinds.kindsVersion()], [2n ** 64n - 2n, 7]);
    same([kinds.scale(1.5, 2, true), kinds.later("a", "😀")], [-3, "😀"]);
    same(kinds.otherMode(Mode.Fast), Mode.VerySmall);
    same(kinds.reach(kinds.Suit.Hearts), kinds.Distance.Far);
    same(kinds.midpoint(a, b), { x: 2, y: 4 });
    const changes = { isClosed: true, corners: [b, a], grid: [[1, 2], [4, -4]], serial: 10n };
    same(kinds.nextShape(shape), { ...shape, ...changes });
    const mixed = { counts: [[1, 2], [3, 4]], weight: 0.25 };
    same([kinds.weigh(100, 1, 2, 3, 4, 5, mixed), kinds.heavier(mixed).weight], [119.25, 0.5]);
    same(kinds.spill(1, 2, 3, 4, 5, 6, mixed, 0.5), 25.75);
    same(kinds.doubleWide(-(2n ** 100n)), -(2n ** 101n));
    same(kinds.lowOf({ low: 3, value: -1n }), 3);
    same(kinds.dot([1, 2, 3], Float64Array.of(4, 5, 6)), 32);
}

function references(): void {
    same([[1, 2, 3], Uint8Array.of(4, 5), [], new Uint8Array(0)].map(kinds.checksum), [6, 9, 0, 0]);
    same([kinds.textLength("é\0"), kinds.textLength("")], [3, 0]);
    same(kinds.countFast([Mode.Fast, Mode.VerySmall, Mode.Fast]), 2);
    const data = Uint8Array.of(1, 2, 3, 4);
    same(kinds.copyBytes(data.subarray(2), data.subarray(0, 2)), 2);
    same([...data], [1, 2, 1, 2]);
    const [first, second] = [{ value: 1 }, { value: 2 }];
    const [items, totals] = [[0, 0, 0], Int32Array.of(5)];
    kinds.swap(first, second);
    kinds.countUp(items);
    kinds.accumulate(totals, [5]);
    kinds.accumulate(items, totals);
    same([first.value, second.value, items], [2, 1, [11, 2, 3]]);
    const points = [{ x: 1, y: 2 }];
    kinds.flipAll(points);
    kinds.shift(points[0], 0.5);
    same(points, [{ x: 2.5, y: 1 }]);
    const wide = { low: 1, value: -(2n ** 60n) };
    same([kinds.squareWide(wide), wide.value], [2n ** 120n, 2n ** 120n]);
}

function pointers(): void {
    const counter = kinds.counterNew(41n);
    same([kinds.counterNext(counter), kinds.counterNext(null)], [42n, -1n]);
    same(kinds.sameAddress(counter)?.address, counter?.address);
    kinds.counterFree(counter);
    same(kinds.sumLinks({ value: 2, next: null }), 2);
    // @ts-expect-error
    refused("TypeError", /a Counter or null/, () => kinds.counterNext(new kinds.Pointer(8n)));
}

function guards(): void {
    for (const n of [128, 0.5, NaN]) refused("RangeError", /-128 to 127/, () => kinds.negate(n));
    refused("RangeError", /unsigned integer of 64/, () => kinds.complement(-1n));
    refused("RangeError", /h must be/, () => kinds.addAll(0, 0, 0, 0, 0, 0, 0n, -1));
    refused("RangeError", /data\[1\]/, () => kinds.checksum([1, 256]));
    refused("TypeError", /a bigint/, () => unchecked.complement(1));
    refused("TypeError", /a boolean/, () => unchecked.scale(1, 1, 2));
    refused("TypeError", /an array/, () => unchecked.checksum("text"));
    refused("TypeError", /an object/, () => unchecked.shift(null, 1));
    refused("RangeError", /a Mode/, () => unchecked.otherMode(1));
    refused("TypeError", /a Mode/, () => unchecked.otherMode("Fast"));
    refused("RangeError", /modes\[1\]/, () => unchecked.countFast(Uint32Array.of(0, 3)));
    refused("RangeError", /shape.letter/, () => kinds.nextShape({ ...shape, letter: "\ud800" }));
    refused("RangeError", /shape.grid must/, () => kinds.nextShape({ ...shape, grid: [] }));
    refused("RangeError", /one code point/, () => kinds.later("ab", "c"));
    refused("RangeError", /3 items/, () => kinds.dot([1, 2], [1, 2, 3]));
    refused("RangeError", /surrogate/, () => kinds.textLength("a\udc80"));
    refused("TypeError", /writable/, () => kinds.shift(Object.freeze({ x: 1, y: 2 }), 1));
    refused("TypeError", /typed one/, () => unchecked.accumulate(Int8Array.of(1), [1]));
    const [data, ref] = [new Uint8Array(4), { value: 1 }];
    refused("RangeError", /overlaps/, () => kinds.copyBytes(data.subarray(1), data.subarray(0, 2)));
    refused("RangeError", /overlaps/, () => kinds.swap(ref, ref));
}

function panics(): void {
    same([kinds.countWords("a b a"), kinds.require_(true)], [2, undefined]);
    throws(() => kinds.require_(false), CursiveError);
    throws(() => kinds.halve(3), { status: 1, message: /3 is odd/ });
}

for (const part of [values, references, pointers, guards, panics]) part();
console.log("done");

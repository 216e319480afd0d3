// Node's own, declared here so that no package of types is needed.
declare const require: (path: string) => _Addon;
declare const TextEncoder: new () => { encode(text: string): Uint8Array };

interface _Addon {
    readonly pairing: string;
    /** `frame` holds all but the slices. Returns the status. */
    call(index: number, frame: Uint8Array, slices: Uint8Array[]): number;
    lastError(): string;
}

/** The library caught a panic, or refused an argument. `status` is as in its C header. */
export class CursiveError extends Error {
    readonly status: number;

    constructor(message: string, status: number) {
        super(message);
        this.name = "CursiveError";
        this.status = status;
    }
}

/** Holds a value that a call may replace. */
export interface Ref<T> {
    value: T;
}

/** A raw pointer that is not null. Nothing checks that its target is still there. */
export class Pointer {
    readonly address: bigint;

    constructor(address: bigint) {
        this.address = address;
    }
}

interface _TypedArray {
    new (length: number): ArrayBufferView;
}

/** Turns values of one type into the library's bytes, refusing what its guards would. */
interface _Codec<T> {
    readonly size: number;
    /** The typed array whose items need no check, if there is one. */
    readonly array?: _TypedArray;
    write(memory: DataView, at: number, value: unknown, name: string): void;
    read(memory: DataView, at: number): T;
}

function _expect(isRight: boolean, name: string, wanted: string): asserts isRight {
    if (!isRight) throw new TypeError(`${name} must be ${wanted}`);
}

function _within(isRight: boolean, name: string, wanted: string): void {
    if (!isRight) throw new RangeError(`${name} must be ${wanted}`);
}

function _small(bits: 8 | 16 | 32, sign: "Int" | "Uint", array: _TypedArray): _Codec<number> {
    const least = sign === "Int" ? -(2 ** (bits - 1)) : 0;
    const most = least + 2 ** bits - 1;
    const [get, set] = [`get${sign}${bits}`, `set${sign}${bits}`] as const;
    const wanted = `an integer from ${least} to ${most}`;
    return {
        size: bits / 8,
        array,
        write(memory, at, value, name) {
            _expect(typeof value === "number", name, "a number");
            _within(Number.isInteger(value) && value >= least && value <= most, name, wanted);
            memory[set](at, value, true);
        },
        read: (memory, at) => memory[get](at, true),
    };
}

function _big(bits: 64 | 128, isSigned: boolean, array?: _TypedArray): _Codec<bigint> {
    const wrap = isSigned ? BigInt.asIntN : BigInt.asUintN;
    const wanted = `${isSigned ? "a signed" : "an unsigned"} integer of ${bits} bits`;
    return {
        size: bits / 8,
        ...(array && { array }),
        write(memory, at, value, name) {
            _expect(typeof value === "bigint", name, "a bigint");
            _within(wrap(bits, value) === value, name, wanted);
            memory.setBigUint64(at, value, true);
            if (bits > 64) memory.setBigUint64(at + 8, value >> 64n, true);
        },
        read(memory, at) {
            const high = bits > 64 ? memory.getBigUint64(at + 8, true) : 0n;
            return wrap(bits, (high << 64n) | memory.getBigUint64(at, true));
        },
    };
}

/** An integer of 64 bits that is a `number`, and so must be one that a `number` holds exactly. */
function _exact(big: _Codec<bigint>): _Codec<number> {
    return {
        size: big.size,
        write(memory, at, value, name) {
            _expect(typeof value === "number", name, "a number");
            _within(Number.isSafeInteger(value), name, "a safe integer");
            big.write(memory, at, BigInt(value), name);
        },
        read(memory, at) {
            const value = Number(big.read(memory, at));
            _within(Number.isSafeInteger(value), "a size from the library", "a safe integer");
            return value;
        },
    };
}

function _float(bits: 32 | 64, array: _TypedArray): _Codec<number> {
    const [get, set] = [`getFloat${bits}`, `setFloat${bits}`] as const;
    return {
        size: bits / 8,
        array,
        write(memory, at, value, name) {
            _expect(typeof value === "number", name, "a number");
            memory[set](at, value, true);
        },
        read: (memory, at) => memory[get](at, true),
    };
}

const _i8 = _small(8, "Int", Int8Array);
const _u8 = _small(8, "Uint", Uint8Array);
const _i16 = _small(16, "Int", Int16Array);
const _u16 = _small(16, "Uint", Uint16Array);
const _i32 = _small(32, "Int", Int32Array);
const _u32 = _small(32, "Uint", Uint32Array);
const _i64 = _big(64, true, BigInt64Array);
const _u64 = _big(64, false, BigUint64Array);
const _i128 = _big(128, true);
const _u128 = _big(128, false);
const _isize = _exact(_i64);
const _usize = _exact(_u64);
const _f32 = _float(32, Float32Array);
const _f64 = _float(64, Float64Array);

const _nothing: _Codec<void> = { size: 0, write() {}, read() {} };

const _bool: _Codec<boolean> = {
    size: 1,
    write(memory, at, value, name) {
        _expect(typeof value === "boolean", name, "a boolean");
        memory.setUint8(at, value ? 1 : 0);
    },
    read: (memory, at) => memory.getUint8(at) !== 0,
};

const _char: _Codec<string> = {
    size: 4,
    write(memory, at, value, name) {
        _expect(typeof value === "string", name, "a string");
        _within(/^\P{Surrogate}$/u.test(value), name, "one code point, and no surrogate");
        _u32.write(memory, at, value.codePointAt(0), name);
    },
    read: (memory, at) => String.fromCodePoint(_u32.read(memory, at)),
};

function _enum<T extends number>(kind: string, variants: object, tag: _Codec<number>): _Codec<T> {
    return {
        size: tag.size,
        write(memory, at, value, name) {
            _expect(typeof value === "number", name, `a ${kind}`);
            _within(value in variants, name, `a ${kind}`);
            tag.write(memory, at, value, name);
        },
        read: (memory, at) => tag.read(memory, at) as T,
    };
}

function _address<T extends Pointer>(kind: new (address: bigint) => T): _Codec<T | null> {
    return {
        size: 8,
        write(memory, at, value, name) {
            _expect(value === null || value instanceof kind, name, `a ${kind.name} or null`);
            _u64.write(memory, at, value === null ? 0n : value.address, name);
        },
        read(memory, at) {
            const address = _u64.read(memory, at);
            return address ? new kind(address) : null;
        },
    };
}

function _itemsOf(value: unknown, name: string): ArrayLike<unknown> {
    const isTyped = ArrayBuffer.isView(value) && "length" in value;
    _expect(Array.isArray(value) || isTyped, name, "an array");
    return value as ArrayLike<unknown>;
}

function _array<T>(item: _Codec<T>, count: number): _Codec<T[]> {
    return {
        size: item.size * count,
        write(memory, at, value, name) {
            const items = _itemsOf(value, name);
            _within(items.length === count, name, `${count} items long`);
            for (let i = 0; i < count; i++) {
                item.write(memory, at + i * item.size, items[i], `${name}[${i}]`);
            }
        },
        read: (memory, at) =>
            Array.from({ length: count }, (_, i) => item.read(memory, at + i * item.size)),
    };
}

function _record<T>(size: number, fields: [keyof T & string, _Codec<unknown>, number][]) {
    const record: _Codec<T> = {
        size,
        write(memory, at, value, name) {
            _expect(typeof value === "object" && value !== null, name, "an object");
            for (const [key, codec, offset] of fields) {
                codec.write(memory, at + offset, (value as T)[key], `${name}.${key}`);
            }
        },
        read(memory, at) {
            const value: { [key: string]: unknown } = {};
            for (const [key, codec, offset] of fields) value[key] = codec.read(memory, at + offset);
            return value as T;
        },
    };
    return record;
}

function _ref<T>(inner: _Codec<T>): _Codec<Ref<T>> {
    return _record<Ref<T>>(inner.size, [["value", inner, 0]]);
}

/** Some bytes of a buffer, or the whole of another object. */
interface _Extent {
    name: string;
    owner: unknown;
    start: number;
    end: number;
    isWritable: boolean;
}

/** One call, as its arguments are gathered. */
class _Call {
    private readonly frame: DataView;
    private readonly slices: Uint8Array[] = [];
    private readonly extents: _Extent[] = [];
    private readonly updates: (() => void)[] = [];

    constructor(frameSize: number) {
        this.frame = new DataView(new ArrayBuffer(frameSize));
    }

    private claim(extent: _Extent): void {
        for (const other of this.extents) {
            const meets = Math.max(extent.start, other.start) < Math.min(extent.end, other.end);
            if (other.owner === extent.owner && meets && (extent.isWritable || other.isWritable)) {
                const pair = `${extent.name} overlaps ${other.name}`;
                throw new RangeError(`${pair}, and one of them may be written`);
            }
        }
        this.extents.push(extent);
    }

    private lend(name: string, value: unknown, isWritable: boolean, read: () => unknown): void {
        this.claim({ name, owner: value, start: 0, end: 1, isWritable });
        if (!isWritable) return;
        _expect(!ArrayBuffer.isView(value), name, "a plain array, or a typed one of its items");
        _expect(!Object.isFrozen(value), name, "writable");
        this.updates.push(() => Object.assign(value as object, read()));
    }

    value(name: string, value: unknown, codec: _Codec<unknown>, at: number): this {
        codec.write(this.frame, at, value, name);
        return this;
    }

    unique(name: string, value: unknown, codec: _Codec<unknown>, at: number): this {
        codec.write(this.frame, at, value, name);
        this.lend(name, value, true, () => codec.read(this.frame, at));
        return this;
    }

    items(name: string, value: unknown, item: _Codec<unknown>, isWritable: boolean): this {
        if (item.array && value instanceof item.array) {
            const [owner, start, size] = [value.buffer, value.byteOffset, value.byteLength];
            this.claim({ name, owner, start, end: start + size, isWritable });
            this.slices.push(new Uint8Array(owner, start, size));
            return this;
        }
        const codec = _array(item, _itemsOf(value, name).length);
        const copy = new DataView(new ArrayBuffer(codec.size));
        codec.write(copy, 0, value, name);
        this.lend(name, value, isWritable, () => codec.read(copy, 0));
        this.slices.push(new Uint8Array(copy.buffer));
        return this;
    }

    text(name: string, value: unknown): this {
        _expect(typeof value === "string", name, "a string");
        _within(!/\p{Surrogate}/u.test(value), name, "text with no lone surrogate");
        this.slices.push(_encoder.encode(value));
        return this;
    }

    /** The result is at the start of the frame. */
    run<T>(index: number, result: _Codec<T>): T {
        const status = _addon.call(index, new Uint8Array(this.frame.buffer), this.slices);
        const error = status ? new CursiveError(_addon.lastError(), status) : null;
        for (const update of this.updates) update();
        if (error) throw error;
        return result.read(this.frame, 0);
    }
}

const _encoder = new TextEncoder();

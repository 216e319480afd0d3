"""Bindings from real headers, used with no edits."""

import re
import zlib

from from_c_support import BindingsTest

MODES = [(), ("--release",), ("--interpret",)]

SQLITE_MAIN = """
import bound as c

/// Adds the first column of a row to the total.
[[export("C")]]
public procedure add_row(sum: *mut (), count: i32, row: *mut *mut u8, _names: *mut *mut u8) -> i32 {
    unsafe { *(sum as *mut i32) += count * (**row - b'0') as i32 }
    0
}

public procedure main(ctx: Context) {
    var database: *mut c::sqlite3 = null
    var insert: *mut c::sqlite3_stmt = null
    var total = 0
    unsafe {
        assert(c::sqlite3_libversion_number() == c::SQLITE_VERSION_NUMBER)
        assert(c::sqlite3_stricmp(c::sqlite3_version~>as_ptr(), c::SQLITE_VERSION) == 0)
        let flags = c::SQLITE_OPEN_READWRITE | c::SQLITE_OPEN_CREATE
        let opened = &database as *mut *mut c::sqlite3
        assert(c::sqlite3_open_v2(c":memory:", opened, flags, null) == c::SQLITE_OK)
        let create = c::sqlite3_mprintf(c"create table %s(word unique)", c"words")
        assert(c::sqlite3_exec(database, create as *imm u8, Option::None, null, null) == 0)
        c::sqlite3_free(create as *mut ())

        let prepared = &insert as *mut *mut c::sqlite3_stmt
        c::sqlite3_prepare_v2(database, c"insert into words values (?)", -1, prepared, null)
        loop length in [3, 5, 3] {
            var word = [b'w'; 5]
            c::sqlite3_bind_text(insert, 1, word~>as_ptr(), length, c::SQLITE_TRANSIENT)
            // SQLite has made its own copy.
            word[0] = b'x'
            ctx.io~>println(c::sqlite3_step(insert) == c::SQLITE_DONE)
            c::sqlite3_reset(insert)
        }
        assert(c::sqlite3_extended_errcode(database) == c::SQLITE_CONSTRAINT_UNIQUE)
        c::sqlite3_finalize(insert)

        let query = c"select length(word), word from words where word like 'www%'"
        let context = &total as *mut i32 as *mut ()
        assert(c::sqlite3_exec(database, query, Option::Some(add_row), context, null) == 0)
        assert(c::sqlite3_close(database) == c::SQLITE_OK)
    }
    ctx.io~>println(total)
}
"""

ZLIB_MAIN = """
import bound as c

/// Runs the stream to its end, through a small buffer.
procedure drain(stream: unique c::z_stream, packs: bool, input: [u8], out: unique Vec<u8>) {
    stream.next_in = input~>as_ptr() as *mut u8
    stream.avail_in = input~>length() as c::uInt
    var buffer = [0u8; 100]
    loop {
        stream.next_out = buffer~>as_mut_ptr()
        stream.avail_out = 100
        let address = &stream as c::z_streamp
        let status = if packs {
            unsafe { c::deflate(address, c::Z_FINISH) }
        } else {
            unsafe { c::inflate(address, c::Z_NO_FLUSH) }
        }
        loop byte in buffer[..100 - stream.avail_out as usize] { out~>push(byte) }
        if status == c::Z_STREAM_END { return }
        assert(status == c::Z_OK)
    }
}

public procedure main(ctx: Context) -> () | IoError {
    let plain = ctx.fs~>read_bytes("plain")?
    var (packed, unpacked) = (Vec::new(ctx.heap), Vec::new(ctx.heap))
    let size = size_of::<c::z_stream>() as i32
    unsafe {
        var stream = zeroed::<c::z_stream>()
        let address = &stream as c::z_streamp
        assert(c::deflateInit_(address, c::Z_BEST_COMPRESSION, c::ZLIB_VERSION, size) == c::Z_OK)
        drain(stream, true, plain~>as_slice(), packed)
        ctx.io~>println(f"{stream.total_in} {stream.adler}")
        assert(c::deflateEnd(address) == c::Z_OK)
        assert(c::inflateInit_(address, c::ZLIB_VERSION, size) == c::Z_OK)
        drain(stream, false, packed, unpacked)
        assert(c::inflateEnd(address) == c::Z_OK)
    }
    ctx.fs~>write_file("packed", packed[..])?
    ctx.fs~>write_file("unpacked", unpacked[..])
}
"""

SYSTEM_HEADERS = """
    dirent.h elf.h errno.h fcntl.h float.h jansson.h limits.h math.h netdb.h netinet/in.h
    netinet/tcp.h pthread.h regex.h signal.h sqlite3.h stdint.h stdio.h stdlib.h string.h
    sys/epoll.h sys/mman.h sys/socket.h sys/stat.h termios.h time.h unistd.h zlib.h zstd.h
""".split()
# By their names in C and in Cursive.
RECORDS = {
    "z_stream": "z_stream", "sqlite3_vfs": "sqlite3_vfs", "struct stat": "struct_stat",
    "struct sigaction": "struct_sigaction", "siginfo_t": "siginfo_t", "regex_t": "regex_t",
    "struct epoll_event": "epoll_event", "struct tcp_info": "tcp_info", "FILE": "FILE",
    "struct cmsghdr": "cmsghdr", "pthread_mutex_t": "pthread_mutex_t", "struct dirent": "dirent",
}


class Libraries(BindingsTest):
    def test_sqlite(self):
        self.bind("sqlite3.h")
        for options in MODES:
            printed = self.run_cursive(SQLITE_MAIN, "sqlite3", options=options)
            self.assertEqual(printed.split(), ["true", "true", "false", "16"])

    def test_zlib(self):
        self.bind("zlib.h")
        plain = " ".join(str(n * n) for n in range(3000)).encode()
        self.write("plain", plain)
        for options in MODES:
            printed = self.run_cursive(ZLIB_MAIN, "z", options=options)
            self.assertEqual(printed, f"{len(plain)} {zlib.adler32(plain)}\n")
            self.assertEqual(zlib.decompress((self.folder / "packed").read_bytes()), plain)
            self.assertEqual((self.folder / "unpacked").read_bytes(), plain)

    def test_each_system_header_compiles(self):
        for number, header in enumerate(SYSTEM_HEADERS):
            text = self.bind(header, "-D_GNU_SOURCE", module=f"header{number}")
            self.assertIn("\npublic ", text.replace("\n    ", "\n"), header)
            self.assertLessEqual(max(map(len, text.splitlines())), 100, header)
        self.assertEqual(self.run_cursive("public procedure main(_ctx: Context) {}"), "")
        self.succeed("fmt", "--check", *(f"src/header{n}" for n in range(len(SYSTEM_HEADERS))))

    def test_constants_and_sizes_agree_with_the_c_compiler(self):
        self.write("all.h", "".join(f'#include "{header}"\n' for header in SYSTEM_HEADERS))
        text = self.bind("all.h")
        integers = re.findall(r"^public let (\w*[^\W_]): (\w+) = -?\d\w*$", text, re.MULTILINE)
        names = [name for name, kind in integers if kind not in ("f32", "f64")]
        self.assertGreater(len(names), 3000)
        pairs = [(name, f"c::{name}") for name in names]
        for c_name, name in RECORDS.items():
            pairs.append((f"sizeof({c_name})", f"size_of::<c::{name}>()"))
            pairs.append((f"_Alignof({c_name})", f"align_of::<c::{name}>()"))

        expected = self.run_c('#include "all.h"', [
            f'printf(({c}) < 0 ? "%lld\\n" : "%llu\\n", (long long)({c}));' for c, _ in pairs
        ])
        values = ",\n".join(f"{cursive} as i128" for _, cursive in pairs)
        printed = self.run_cursive(f"""
            import bound as c

            public procedure main(ctx: Context) {{
                loop value in [{values}] {{ ctx.io~>println(value) }}
            }}
        """)
        rows = zip(pairs, printed.split(), expected.split(), strict=True)
        self.assertEqual([row for row in rows if row[1] != row[2]], [])

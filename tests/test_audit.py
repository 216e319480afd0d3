"""`cursive audit`, and the dossier that each build writes, against its published schema."""

import json
import shutil
import subprocess
from pathlib import Path

from packages_support import PackageTest, gives, manifest
from support import CURSIVE_1, assembly, program

SCHEMA = Path(__file__).resolve().parent.parent / "docs/dossier.schema.json"
# Debian's python3-jsonschema is installed for this one, whatever python3 is first in PATH.
SYSTEM_PYTHON = "/usr/bin/python3"

SYSTEM = """\
// From the C library.
extern "C" {
    /// Pure, and defined
    /// for all but the least.
    [[symbol("abs")]]
    procedure magnitude(n: i32) -> i32
    type Handle
}

/* For the plug-in
 * to call. */
[[export("C")]]
public procedure sys_answer() -> i32 { 42 }

public procedure value() -> i32 {
    // Seven is in range.
    let seven = unsafe { magnitude(-7) } // Not a reason for the next.
    unsafe { seven }
}

public procedure save(_fs: $FileSystem, _clock: $Clock) {}
"""
TEXT = """\
app (this project)
  depends on: sys
  all of its code is safe
  capabilities taken: {everything}
    app::main: {everything}

sys (path = "../sys")
  grants: unsafe, declassify
  extern magnitude at src/lib.cursive:6:15
    Pure, and defined for all but the least.
  extern Handle at src/lib.cursive:7:10
    From the C library.
  export sys_answer at src/lib.cursive:13:18
    For the plug-in to call.
  unsafe at src/lib.cursive:17:17
    Seven is in range.
  unsafe at src/lib.cursive:18:5
    (no reason is given)
  link m at Cursive.toml:9:5
    Both are a part of glibc.
  link dl at Cursive.toml:11:5
    For \\xC2\\x9Bplug-ins.
  capabilities taken: Clock, FileSystem
    sys::save: Clock, FileSystem
""".format(
    everything="Clock, Console, Cpu, FileSystem, HeapAllocator, Network, Processes, Random, System"
)
LINKS = '# Both are a part of glibc.\nlink = [\n    "m",\n    # For \x9bplug-ins.\n    "dl",\n]\n'


class AuditTest(PackageTest):
    def use_system(self, allow: str = '["declassify", "unsafe"]') -> None:
        self.library("sys", SYSTEM)
        table = assembly(name='"sys"', kind='"library"')
        self.write("../sys/Cursive.toml", CURSIVE_1 + table + LINKS)
        self.app(f'sys = {{ path = "../sys", allow = {allow} }}', "sys::value()")

    def audit(self) -> dict:
        return json.loads(self.succeed("audit", "--json").stdout)

    def dossier(self, folder: str = "build") -> dict:
        return json.loads((self.folder / folder / "dossier.json").read_text())

    def faults(self, documents: list[dict], definition: str = "") -> str:
        """What the validator says, with any field that the schema lacks counted as a fault."""

        def closed(part: dict) -> dict:
            return part | {"additionalProperties": False} if "required" in part else part

        schema = json.loads(SCHEMA.read_text(), object_hook=closed)
        if definition:
            schema = {key: schema[key] for key in ["$schema", "$defs"]}
            schema["$ref"] = f"#/$defs/{definition}"
        command = [SYSTEM_PYTHON, "-W", "ignore", "-m", "jsonschema"]
        for number, document in enumerate(documents):
            command += ["-i", str(self.write(f"../{number}.json", json.dumps(document)))]
        command.append(str(self.write("../schema.json", json.dumps(schema))))
        done = subprocess.run(command, capture_output=True, text=True)
        self.assertEqual(bool(done.returncode), bool(done.stderr))
        return done.stderr


class Audit(AuditTest):
    def test_the_text(self) -> None:
        self.use_system()
        self.assertEqual(self.succeed("audit").stdout, TEXT)
        self.assertFalse((self.folder / "build").exists())

    def test_the_json(self) -> None:
        self.use_system()
        audit = self.audit()
        self.assertEqual(self.faults([audit], "audit"), "")
        app, system = audit["packages"]
        self.assertEqual((app["dependencies"], app["safety"]), (["sys"], "safe"))
        self.assertEqual((system["grants"], system["safety"]), (["unsafe", "declassify"], "unsafe"))
        place = {"file": "src/lib.cursive", "line": 17, "column": 17}
        block = {"kind": "unsafe", "name": None, "reason": "Seven is in range."}
        self.assertEqual(system["hazards"][3], block | place)

    def test_a_missing_grant_does_not_hide_the_list(self) -> None:
        self.use_system("[]")
        result = self.cursive("audit")
        self.assertEqual(result.returncode, 1)
        self.assertIn("E-PRJ-9012", result.stderr)
        self.assertEqual(result.stdout, TEXT.replace("unsafe, declassify", "none"))

    def test_a_program_with_errors_has_no_audit(self) -> None:
        self.app("", "missing")
        self.refused("E-MOD-1301", "audit")
        self.assertEqual(self.cursive("audit", "--json").stdout, "")

    def test_capabilities_are_found_however_they_are_wrapped(self) -> None:
        types = """
public record Job { private next: Option<Box<Job>>, private step: Step }
public enum Step { Idle, Fetch($Network) }
public class Host { procedure clock(~) -> $Clock }
public class Hearer { procedure hear(~, io: $Console) }
public class Disk <: FileSystem {}
public record Holder {
    random: $Random
    public procedure method(~) {}
    procedure hidden(~) {}
}
procedure internal_one(_ctx: Context) {}
"""
        signatures = {
            "(_job: Job)": ["Network"],
            "(_all: [($Clock, System); 2])": ["Clock", "System"],
            "(_maybe: Ptr<$Processes>@Valid | ())": ["Processes"],
            "(_file: File@Read)": ["File"],
            "(_host: $Host)": ["Clock"],
            "<T <: Disk>(_disk: T)": ["FileSystem"],
            "(_give: () -> $Random)": ["Random"],
            "(_give: || -> $Console)": ["Console"],
            "(_take: ($Random) -> ())": None,
            "(_hearer: $Hearer)": None,
            "(_text: string@View, _numbers: [i32])": None,
        }
        source = "".join(f"public procedure p{i}{s} {{}}\n" for i, s in enumerate(signatures))
        source += "public procedure later() -> (Context) -> () { internal_one }\n"
        self.project(manifest("app"), types + source)
        (package,) = self.audit()["packages"]
        found = {entry["name"][5:]: entry["capabilities"] for entry in package["procedures"]}
        for number, (signature, expected) in enumerate(signatures.items()):
            self.assertEqual(found.pop(f"p{number}", None), expected, signature)
        self.assertIn("Network", found.pop("later"))
        self.assertEqual(found.pop("Holder::method"), ["Random"])
        self.assertEqual(found, {})


class Dossier(AuditTest):
    def test_each_kind_of_build_meets_the_schema(self) -> None:
        self.use_system()
        self.succeed("build", "--release")
        unsafe = self.dossier()
        self.assertEqual(unsafe["packages"], self.audit()["packages"])
        self.assertEqual(unsafe["safety"], {"classification": "unsafe", "unsafe_packages": ["sys"]})
        self.publish(self.library("geo", gives(0)))
        self.project(manifest("app", self.tagged("geo"), out_dir='"out"'), "")
        self.succeed("build")
        safe = self.dossier("out")
        self.assertEqual(safe["safety"]["classification"], "safe")
        modes = [(each["build"]["kind"], each["build"]["mode"]) for each in (unsafe, safe)]
        self.assertEqual(modes, [("executable", "release"), ("library", "debug")])
        self.assertIn(safe["packages"][1]["source"]["hash"], self.lock.read_text())
        self.succeed("run", str(self.write("../one.cursive", program())))
        single = json.loads(next(self.cache.rglob("dossier.json")).read_text())
        self.assertEqual(self.faults([unsafe, safe, single]), "")
        safe["limits"]["nesting_depth"] = 255
        self.assertIn("less than the minimum", self.faults([safe]))

    def test_to_declassify_is_listed_and_is_not_unsafe(self) -> None:
        self.app("", 'let key: Secret<i32> = 0\ndeclassify(key, "it is zero")')
        self.succeed("build")
        dossier = self.dossier()
        (hazard,) = dossier["packages"][0]["hazards"]
        self.assertEqual((hazard["kind"], hazard["reason"]), ("declassify", "it is zero"))
        self.assertEqual(dossier["safety"]["classification"], "safe")
        self.assertEqual(self.faults([dossier]), "")

    def test_nothing_of_the_machine_is_in_it(self) -> None:
        self.publish(self.library("geo", gives(0)))
        self.publish(self.library("web", gives(0)))
        mirror = f'[url "{self.scratch}/"]\ninsteadOf = https://name:token@example.org/\n'
        self.git_settings.write_text(mirror)
        entries = self.tagged("geo") + 'web = { git = "https://name:token@example.org/web" }\n'
        entries += f'far = {{ path = "{self.library("far", "")}" }}\n'
        folders = f'["{self.scratch}", "lib"]'
        self.project(manifest("app", entries, "executable", link_paths=folders))
        self.succeed("build")
        text = (self.folder / "build/dossier.json").read_text()
        self.assertNotIn(self.scratch.name, text)
        self.assertIn('"https://example.org/web"', text)
        moved = shutil.copytree(self.folder, self.scratch / "else/where")
        self.succeed("build", cwd=moved, env=self.environment | {"XDG_CACHE_HOME": str(moved)})
        self.assertEqual((moved / "build/dossier.json").read_text(), text)

    def test_a_stated_limit_is_the_real_one(self) -> None:
        self.app("")
        self.succeed("build")
        longest = self.dossier()["limits"]["identifier_length"]
        self.app("", items=f"procedure {'a' * longest}() {{}}")
        self.succeed("check")
        self.app("", items=f"procedure {'a' * (longest + 1)}() {{}}")
        self.refused("E-CNF-0301")

    def test_only_a_successful_cursive_1_build_writes_it(self) -> None:
        self.project()
        self.succeed("build")
        self.app("", items="[[test]]\nprocedure passes() {}")
        for command in ["check"], ["test"], ["run", "--interpret"], ["build", "--emit=mir"]:
            self.succeed(*command)
        self.project(manifest("app", kind="executable", link='["not_installed"]'))
        self.assertEqual(self.cursive("build").returncode, 1)
        self.assertNotIn("dossier.json", self.files("build"))

    def test_clean_removes_it(self) -> None:
        self.app("")
        self.succeed("build")
        self.assertIn("dossier.json", self.files("build"))
        self.succeed("clean")
        self.assertFalse((self.folder / "build").exists())

    def test_something_is_in_its_way(self) -> None:
        self.app("")
        self.write("build/dossier.json/precious")
        self.assertIn("it is a folder", self.refused("E-CNF-0102", "build"))

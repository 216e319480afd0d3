// Search. The index is loaded when it is first needed, and its texts are only ever set as text.
"use strict";

(() => {
    const MOST_RESULTS = 100;
    const top = document.documentElement.dataset.top;
    const input = document.getElementById("search");
    const found = document.getElementById("found");
    const status = found.querySelector("p");
    const results = document.getElementById("results");
    const main = document.querySelector("main");
    let items = null;
    let loading = null;
    let selected = 0;
    let scrolledTo = 0;

    const fold = (text) => text.normalize("NFC").toLowerCase();
    const bare = (text) => text.replaceAll("_", "");

    function load() {
        loading ??= new Promise((resolve) => {
            const script = document.createElement("script");
            script.src = top + "search-index.js";
            script.onload = script.onerror = resolve;
            document.head.append(script);
        }).then(() => {
            items = (window.cursiveIndex ?? []).map(([name, within, kind, url, summary, rank]) => ({
                name, within, kind, url, summary, rank,
                key: fold(name),
                owners: fold(within).split(/::|@/),
                prose: fold(summary),
            }));
        });
        return loading;
    }

    // Whether one letter added, dropped or changed, or two swapped, would make them equal.
    function isTypo(a, b) {
        let same = 0;
        while (same < a.length && a[same] === b[same]) same++;
        const rest = (inA, inB) => a.slice(same + inA) === b.slice(same + inB);
        const swapped = a[same] === b[same + 1] && a[same + 1] === b[same] && rest(2, 2);
        return rest(1, 1) || rest(1, 0) || rest(0, 1) || swapped;
    }

    // Lower is better, and Infinity is no match.
    function nameCost(item, word, typed) {
        const at = item.key.indexOf(word);
        if (item.key === word) return item.name === typed ? 0 : 1;
        if (bare(item.key) === bare(word)) return 2;
        if (at === 0) return 3;
        if (at > 0) return item.key[at - 1] === "_" || item.name[at] !== item.key[at] ? 4 : 5;
        return word.length > 3 && isTypo(item.key, word) ? 6 : Infinity;
    }

    // The last word is a name, and those before it are what it is in. Failing that, the words are
    // parts of a name or a summary.
    function cost(item, words, typed) {
        const owners = words.slice(0, -1);
        if (owners.length && words.at(-1) && bare(item.key) === bare(words.join(""))) return 2;
        if (owners.every((word) => item.owners.some((owner) => owner.startsWith(word)))) {
            const isExact = owners.every((word) => item.owners.includes(word));
            const name = nameCost(item, words.at(-1), typed);
            if (name < Infinity) return name + (isExact ? 0 : 0.5);
        }
        if (words.every((word) => item.key.includes(word))) return 7;
        const isInProse = (word) => item.key.includes(word) || item.prose.includes(word);
        if (words.join("").length > 2 && words.every(isInProse)) return 8;
        return Infinity;
    }

    function search(query) {
        const typed = query.replace(/\(.*|<.*/, "").split(/[\s:.~>@$]+/).filter(Boolean);
        if (!typed.length) return [];
        // `Vec::` asks for all that is in it.
        if (/(::|~>|\.|@)$/.test(query)) typed.push("");
        const matches = rank(typed);
        // A type also has methods that are not in it: those of its classes, or of a slice.
        return matches.length || !typed.at(-1) ? matches : rank(typed.slice(-1));
    }

    function rank(typed) {
        const words = typed.map(fold);
        return items
            .map((item) => ({ item, cost: cost(item, words, typed.at(-1)) }))
            .filter((match) => match.cost < (typed.at(-1) ? Infinity : 7))
            .sort((a, b) => a.cost - b.cost || a.item.rank - b.item.rank ||
                a.item.name.length - b.item.name.length)
            .map((match) => match.item);
    }

    function element(tag, className, ...children) {
        const made = document.createElement(tag);
        made.className = className;
        made.append(...children);
        return made;
    }

    function row(item, index) {
        const within = item.within && item.within + (item.kind === "state" ? "@" : "::");
        const link = element("a", "",
            element("span", "kind", item.kind),
            element("code", "path", within, element("b", "", item.name)),
            element("span", "summary", item.summary));
        link.href = top + item.url;
        link.id = `result-${index}`;
        link.setAttribute("role", "option");
        return link;
    }

    function select(index) {
        const rows = results.children;
        if (!rows.length) return input.removeAttribute("aria-activedescendant");
        rows[selected]?.removeAttribute("aria-selected");
        selected = (index + rows.length) % rows.length;
        rows[selected].setAttribute("aria-selected", true);
        rows[selected].scrollIntoView({ block: "nearest" });
        input.setAttribute("aria-activedescendant", rows[selected].id);
    }

    function showResults(areShown) {
        if (areShown === main.hidden) return;
        if (areShown) scrolledTo = scrollY;
        main.hidden = areShown;
        found.hidden = !areShown;
        input.setAttribute("aria-expanded", areShown);
        if (!areShown) scrollTo(0, scrolledTo);
    }

    async function update() {
        await load();
        const query = input.value.trim();
        showResults(query !== "");
        if (!query) return;
        const matches = search(query);
        results.replaceChildren(...matches.slice(0, MOST_RESULTS).map(row));
        const count = matches.length > MOST_RESULTS
            ? `The first ${MOST_RESULTS} of ${matches.length} results`
            : `${matches.length || "No"} result${matches.length === 1 ? "" : "s"}`;
        status.textContent = `${count} for “${query}”`;
        scrollTo(0, 0);
        select(0);
    }

    function close() {
        input.value = "";
        input.blur();
        showResults(false);
    }

    input.addEventListener("focus", load);
    input.addEventListener("input", update);
    input.addEventListener("keydown", async (event) => {
        if (event.isComposing || !["ArrowDown", "ArrowUp", "Enter"].includes(event.key)) return;
        event.preventDefault();
        await load();
        if (found.hidden) return update();
        if (event.key === "Enter") results.children[selected]?.click();
        else select(selected + (event.key === "ArrowDown" ? 1 : -1));
    });
    // A link may lead to this very page, which must then be in sight.
    addEventListener("click", (event) => {
        const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
        if (!found.hidden && !opensElsewhere && event.target.closest("a")) close();
    });
    addEventListener("keydown", (event) => {
        if (event.key === "Escape") return close();
        const isModified = event.ctrlKey || event.metaKey || event.altKey;
        if (event.target === input || isModified || !["/", "s"].includes(event.key)) return;
        event.preventDefault();
        input.focus();
        input.select();
    });

    input.value = new URLSearchParams(location.search).get("search") ?? "";
    if (input.value) {
        input.focus();
        update();
    }
})();

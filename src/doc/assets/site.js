// The theme and the menu. This runs before the page is drawn, so that it never flashes.
"use strict";

(() => {
    const KEY = "cursive-theme";
    const root = document.documentElement;
    const system = matchMedia("(prefers-color-scheme: dark)");
    const systemTheme = () => (system.matches ? "dark" : "light");
    let chosen = null;

    // A browser may refuse storage to a page from a file. A choice then lasts for that page.
    function withStorage(action) {
        try {
            action(localStorage);
        } catch {}
    }

    function showTheme() {
        root.dataset.theme = chosen ?? systemTheme();
        const button = document.getElementById("theme");
        button?.setAttribute("aria-pressed", root.dataset.theme === "dark");
    }

    function recallTheme() {
        withStorage((storage) => (chosen = storage.getItem(KEY)));
        showTheme();
    }

    // To choose the system's own theme is to follow the system again.
    function switchTheme() {
        const next = root.dataset.theme === "dark" ? "light" : "dark";
        chosen = next === systemTheme() ? null : next;
        withStorage((storage) => (chosen ? storage.setItem(KEY, chosen) : storage.removeItem(KEY)));
        showTheme();
    }

    function showMenu(isOpen) {
        root.classList.toggle("menu-open", isOpen);
        document.getElementById("menu").setAttribute("aria-expanded", isOpen);
    }

    recallTheme();
    system.addEventListener("change", showTheme);
    addEventListener("storage", recallTheme);
    addEventListener("pageshow", recallTheme);
    addEventListener("DOMContentLoaded", () => {
        const on = (id, event, action) =>
            document.getElementById(id).addEventListener(event, action);
        on("theme", "click", switchTheme);
        addEventListener("click", ({ target }) => {
            if (target.id !== "sidebar")
                showMenu(target.id === "menu" && !root.classList.contains("menu-open"));
        });
        on("search", "focus", () => showMenu(false));
    });
})();

// Runs `cursive lsp` for the window, and starts it afresh when its path changes.
"use strict";

const os = require("os");
const path = require("path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;
// Starts and stops take turns, so that two servers never run at once.
let lastTurn = Promise.resolve();

function inTurn(action) {
  lastTurn = lastTurn.then(action, action);
  return lastTurn;
}

function compilerPath() {
  const setting = vscode.workspace.getConfiguration("cursive").get("path") || "cursive";
  if (setting.startsWith("~/")) return path.join(os.homedir(), setting.slice(2));
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  if (!folder || !setting.includes("/")) return setting;
  return path.resolve(folder, setting.replace("${workspaceFolder}", folder));
}

async function offerSetting(command, error) {
  const message = `Cannot start \`${command} lsp\`: ${error?.message ?? error}`;
  if (await vscode.window.showErrorMessage(message, "Set the Path")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "cursive.path");
  }
}

async function start(options) {
  // The server fetches a project's git dependencies, and the workspace may choose its path.
  if (!vscode.workspace.isTrusted) return;
  const command = compilerPath();
  client = new LanguageClient("cursive", "Cursive", { command, args: ["lsp"] }, options);
  try {
    await client.start();
  } catch (error) {
    client = undefined;
    void offerSetting(command, error);
  }
}

async function stop() {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) await stopping.stop();
}

function activate(context) {
  const outputChannel = vscode.window.createOutputChannel("Cursive");
  const fileEvents = ["**/*.cursive", "**/Cursive.{toml,lock}"].map((pattern) =>
    vscode.workspace.createFileSystemWatcher(pattern),
  );
  const options = {
    documentSelector: [
      { scheme: "file", language: "cursive" },
      { scheme: "untitled", language: "cursive" },
    ],
    synchronize: { fileEvents },
    outputChannel,
  };
  const restart = () => inTurn(() => stop().finally(() => start(options)));
  context.subscriptions.push(
    outputChannel,
    ...fileEvents,
    vscode.commands.registerCommand("cursive.restartServer", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("cursive.path")) void restart();
    }),
  );
  return restart();
}

function deactivate() {
  return inTurn(stop);
}

module.exports = { activate, deactivate };

-- Edits a project through Neovim's own client, and returns what the editor was shown.
local SECONDS = 60
local seen = {}

local function wait(condition)
  assert(vim.wait(SECONDS * 1000, condition, 5), 'the server did not answer')
end

local function wait_for_errors(count)
  local function errors()
    return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
  end
  wait(function() return #errors() == count end)
  return errors()
end

local function ask(method, more)
  local parameters = vim.tbl_extend('force', vim.lsp.util.make_position_params(0, 'utf-16'), more or {})
  local answers = vim.lsp.buf_request_sync(0, 'textDocument/' .. method, parameters, SECONDS * 1000)
  return select(2, next(answers)).result
end

local function go_to(pattern)
  assert(vim.fn.search(pattern, 'wc') > 0, pattern)
end

local function type_keys(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), 'x', false)
end

local error = wait_for_errors(1)[1]
seen.underlined = vim.fn.getline(error.lnum + 1):sub(error.col + 1, error.end_col)
go_to(seen.underlined)
local here = vim.lsp.util.make_range_params(0, 'utf-16').range
local fix = ask('codeAction', { range = here, context = { diagnostics = {} } })[1]
vim.lsp.util.apply_workspace_edit(fix.edit, 'utf-16')
wait_for_errors(0)

go_to('println(\\zsgröße')
seen.hover = ask('hover').contents.value
vim.lsp.util.apply_workspace_edit(ask('rename', { newName = 'maß' }), 'utf-16')

-- The cursor may rest past the end of the line, as it does while inserting.
vim.o.virtualedit = 'onemore'
type_keys('olet _é = "🦀";   circle~><Esc>l')
seen.methods = vim.tbl_map(function(item) return item.label end, ask('completion').items)
type_keys('Agrow(2.0, <Esc>l')
local help = ask('signatureHelp')
seen.signature = { help.signatures[1].label, help.activeParameter }
wait_for_errors(1)
type_keys('A3)<Esc>')
wait_for_errors(0)

go_to('grow')
seen.definition = ask('definition')[1].range.start.line
seen.references = #ask('references', { context = { includeDeclaration = true } })
seen.symbols = vim.tbl_map(function(item) return item.name end, ask('documentSymbol'))
vim.lsp.util.apply_text_edits(ask('formatting'), vim.api.nvim_get_current_buf(), 'utf-16')
vim.cmd('silent write')
return seen

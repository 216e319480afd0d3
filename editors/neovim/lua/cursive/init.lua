-- Starts `cursive lsp`: one server for each project, and one for all the files that are in none.
local M = {}

local NO_PROJECT = ''
local client_of_root = {}
local has_warned = false

-- The nearest folder above the file that holds Cursive.toml, or nil.
function M.find_root(path)
  local folder = vim.fn.fnamemodify(path, ':p:h')
  while vim.fn.filereadable(folder .. '/Cursive.toml') == 0 do
    local parent = vim.fn.fnamemodify(folder, ':h')
    if parent == folder then
      return nil
    end
    folder = parent
  end
  return folder
end

local function is_running(id)
  local client = id and vim.lsp.get_client_by_id(id)
  -- It is a plain function before Neovim 0.11 and a method since, and this call suits both.
  return client ~= nil and not client.is_stopped(client)
end

-- A jump to a definition in `std` stays with a server that is running.
local function running_client(path, root)
  if path:find('/lib/cursive/std/', 1, true) then
    for _, id in pairs(client_of_root) do
      if is_running(id) then
        return id
      end
    end
  end
  local id = client_of_root[root or NO_PROJECT]
  return is_running(id) and id or nil
end

local function start_client(root)
  local program = vim.fn.expand(vim.g.cursive_path or 'cursive')
  if vim.fn.executable(program) == 0 then
    if not has_warned then
      local advice = 'Put `cursive` on the PATH, or set g:cursive_path.'
      vim.notify(('Cannot run `%s`. %s'):format(program, advice), vim.log.levels.WARN)
    end
    has_warned = true
    return nil
  end
  local config = { name = 'cursive', cmd = { program, 'lsp' }, root_dir = root }
  config = vim.tbl_deep_extend('force', config, M.config)
  if vim.fn.has('nvim-0.8') == 0 then
    return vim.lsp.start_client(config)
  end
  return vim.lsp.start(config, { reuse_client = function() return false end })
end

-- More fields for the client's configuration, such as `on_attach` and `capabilities`.
M.config = {}

-- Attaches the current buffer to its server. Returns the client's id, or nil.
function M.attach()
  local path = vim.api.nvim_buf_get_name(0)
  if path == '' or vim.bo.buftype ~= '' or path:find('^%a[%w+.-]*://') then
    return nil
  end
  local root = M.find_root(path)
  local id = running_client(path, root)
  if not id then
    id = start_client(root)
    client_of_root[root or NO_PROJECT] = id
  end
  if id then
    vim.lsp.buf_attach_client(vim.api.nvim_get_current_buf(), id)
    vim.bo.omnifunc = 'v:lua.vim.lsp.omnifunc'
    vim.bo.tagfunc = 'v:lua.vim.lsp.tagfunc'
  end
  return id
end

return M

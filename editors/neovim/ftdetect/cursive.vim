autocmd BufRead,BufNewFile *.cursive setlocal filetype=cursive
autocmd BufRead,BufNewFile Cursive.lock setlocal filetype=toml

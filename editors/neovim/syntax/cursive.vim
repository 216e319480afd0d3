" Highlighting for Cursive. Where two matches start at one place, the later one wins.
if exists('b:current_syntax')
  finish
endif

" The reserved words.
syntax keyword cursiveConditional if else match
syntax keyword cursiveRepeat loop
syntax keyword cursiveStatement break continue return defer
syntax keyword cursiveKeyword as frame let move region shadow transmute unsafe var widen
syntax keyword cursiveKeyword procedure transition nextgroup=cursiveFunction skipwhite
syntax keyword cursiveStructure class enum modal record type
syntax keyword cursiveInclude import using
syntax keyword cursiveModifier const imm mut shared unique
syntax keyword cursiveModifier internal override private protected public
syntax keyword cursiveBoolean true false
syntax keyword cursiveConstant null

syntax keyword cursivePrimitive i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize
syntax keyword cursivePrimitive f16 f32 f64 bool char
syntax keyword cursiveSelf self

syntax match cursiveOperator "[-+*/%&|^!<>=?~]\|\.\.[.=]\=\|:=\|<:"
syntax match cursiveCall "\<\K\k*\ze\%((\|::<\)"
syntax match cursiveFunction "\K\k*" contained
syntax match cursiveType "\$\=\<\u\k*"
syntax match cursiveType "\<\%(string\|bytes\)\ze\%(@\|::\)"
syntax match cursiveConstant "\<\u[A-Z0-9_]\+\>"
syntax match cursiveState "@\K\k*"

" Words that are ordinary names anywhere else.
syntax match cursiveRepeat "\%(\<loop\>[^{]*\s\)\@80<=in\>"
syntax match cursiveStructure "\<extend\ze\%(<\|\s\+[[:keyword:]([]\)"
syntax match cursiveStructure "\<\%(union\|product\|protocol\)\ze\s\+\u"
syntax match cursiveModifier "\<remote\ze\s\+protocol\>"
syntax match cursiveKeyword "\<choice\ze\s\+\u\|\%(}\s*\)\@8<=\<or\ze\s*{"
syntax match cursiveKeyword "\<extern\ze\s\+\""
syntax match cursiveKeyword "\<\%(effect\|performs\=\|reveal\|where\|yield from\|yield\)\ze\s\+\%(\%(as\|in\)\>\)\@!\K"
syntax match cursiveKeyword "\<\%(parallel\|wait\|dispatch\)\ze\s\+\%(\%(as\|in\)\>\)\@!\K"
syntax match cursiveKeyword "\<spawn\ze\s*\%(move\s*\)\={"
syntax match cursiveModifier "\<\%(opaque\|linear\|level\)\ze\s\+\%(\u\|type\>\)"
syntax match cursiveModifier "\<opaque\ze\s\+\%(unique\s\+\)\=|"
syntax match cursiveModifier "\*own\>"
syntax match cursiveStatement "\%(^\|[{;]\)\@1<=\s*\zsresult\ze\s\+[[:keyword:]\"].*;"

syntax match cursiveNumber "\<\d[0-9_]*\%([iuf]\d\+\|[iu]size\)\=\>"
syntax match cursiveNumber "\<0\%(x[0-9A-Fa-f_]\+\|o[0-7_]\+\|b[01_]\+\)\%([iu]\d\+\|[iu]size\)\=\>"
syntax match cursiveFloat "\<\d[0-9_]*[eE][-+]\=\d\+\%(f\d\+\)\=\>"
syntax match cursiveFloat
      \ "\%([^.]\.\)\@2<!\<\d[0-9_]*\.
      \\%(\d[0-9_]*\%([eE][-+]\=\d\+\)\=\%(f\d\+\)\=\|[.[:keyword:]]\@!\)"

syntax match cursiveBadEscape "\\." contained
syntax match cursiveEscape "\\\%([nrt0\\'\"]\|x\x\x\|u{\x\+}\)" contained
syntax cluster cursiveEscapes contains=cursiveEscape,cursiveBadEscape
syntax match cursiveLabel "'\K\k*"
syntax match cursiveCharacter "\%(\<b\)\='\%([^\\']\|\\.[^']*\)'" contains=@cursiveEscapes
syntax region cursiveString start=+\%(\<[bc]\)\="+ end=+"\|$+ contains=@cursiveEscapes,@Spell
syntax region cursiveString start=+\<r"+ end=+"\|$+
syntax region cursiveString matchgroup=cursiveString start=+\<f"+ end=+"\|$+
      \ contains=@cursiveEscapes,cursiveHole,cursiveBrace,@Spell
syntax region cursiveHole matchgroup=cursiveSpecial start="{"
      \ end="\%(:\@1<!:\%([^:]\=[<^>]\)\=\d*\%(\.\d\+\)\=[xXobe]\=\)\=}\|$"
      \ contained contains=@cursiveCode,cursiveHoleBlock
syntax region cursiveHoleBlock start="{" end="}\|$" contained contains=@cursiveCode,cursiveHoleBlock
syntax match cursiveBrace "{{\|}}" contained

" Only a known name tells an attribute from an array of arrays.
syntax region cursiveAttribute end="\]\]\|$" contains=cursiveString
      \ start="\[\[\%(borrows\|capability\|cold\|deprecated\|derive\|export\|inline\|layout\)\>"
      \ start="\[\[\%(linear\|no_alloc\|no_panic\|pure\|scrub\|speculation_safe\|stores\|symbol\|test\|thread_bound\|unwind\|when\)\>"

syntax keyword cursiveTodo TODO FIXME XXX contained
syntax region cursiveComment start="//" end="$" contains=cursiveTodo,@Spell
syntax region cursiveDocComment start="//[/!]" end="$" contains=cursiveTodo,@Spell
syntax region cursiveBlockComment matchgroup=cursiveBlockComment start="/\*" end="\*/"
      \ contains=cursiveBlockComment,cursiveTodo,@Spell

syntax cluster cursiveCode contains=cursiveConditional,cursiveKeyword,cursiveBoolean,cursiveConstant
syntax cluster cursiveCode add=cursivePrimitive,cursiveSelf,cursiveOperator,cursiveCall,cursiveType
syntax cluster cursiveCode add=cursiveState,cursiveNumber,cursiveFloat
syntax cluster cursiveCode add=cursiveCharacter,cursiveString
syntax sync minlines=200

highlight default link cursiveAttribute PreProc
highlight default link cursiveBadEscape Error
highlight default link cursiveBlockComment Comment
highlight default link cursiveBoolean Boolean
highlight default link cursiveBrace SpecialChar
highlight default link cursiveCall Function
highlight default link cursiveCharacter Character
highlight default link cursiveComment Comment
highlight default link cursiveConditional Conditional
highlight default link cursiveConstant Constant
highlight default link cursiveDocComment SpecialComment
highlight default link cursiveEscape SpecialChar
highlight default link cursiveFloat Float
highlight default link cursiveFunction Function
highlight default link cursiveInclude Include
highlight default link cursiveKeyword Keyword
highlight default link cursiveLabel Label
highlight default link cursiveModifier StorageClass
highlight default link cursiveNumber Number
highlight default link cursiveOperator Operator
highlight default link cursivePrimitive Type
highlight default link cursiveRepeat Repeat
highlight default link cursiveSelf Identifier
highlight default link cursiveSpecial Special
highlight default link cursiveState Special
highlight default link cursiveStatement Statement
highlight default link cursiveString String
highlight default link cursiveStructure Structure
highlight default link cursiveTodo Todo
highlight default link cursiveType Type

let b:current_syntax = 'cursive'

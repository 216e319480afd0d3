// CursiveError reports a panic that the library caught, or an argument that was refused.
type CursiveError struct {
	Status  CursiveStatus
	Message string
}

func (e *CursiveError) Error() string { return e.Message }

// cursiveMemory is what one argument points to. As a char, cgo does not search it for pointers.
type cursiveMemory struct {
	first *C.char
	count C.size_t
	size  uintptr
}

func cursiveOne[T any](value *T) cursiveMemory {
	return cursiveMemory{(*C.char)(unsafe.Pointer(value)), 1, unsafe.Sizeof(*value)}
}

func cursiveItems[T any](items []T) cursiveMemory {
	if len(items) == 0 {
		return cursiveMemory{}
	}
	one := cursiveOne(&items[0])
	return cursiveMemory{one.first, C.size_t(len(items)), one.size * uintptr(len(items))}
}

// The first word of a string is its address.
func cursiveText(text string) cursiveMemory {
	first := *(**C.char)(unsafe.Pointer(&text))
	return cursiveMemory{first, C.size_t(len(text)), uintptr(len(text))}
}

func cursiveOverlap(a, b cursiveMemory) bool {
	start, other := uintptr(unsafe.Pointer(a.first)), uintptr(unsafe.Pointer(b.first))
	return a.size > 0 && b.size > 0 && start < other+b.size && other < start+a.size
}

func cursiveIsText(text string) bool { return utf8.ValidString(text) }

func cursiveIsChar(char rune) bool { return utf8.ValidRune(char) }

func cursiveUnnamed(kind string, tag uint64) string {
	return kind + "(" + strconv.FormatUint(tag, 10) + ")"
}

// The message is kept for each thread, and a goroutine may change threads between two calls.
func cursiveCatch(call func() C.int32_t) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if status := call(); status != 0 {
		return &CursiveError{CursiveStatus(status), C.GoString(C.cursive_message())}
	}
	return nil
}

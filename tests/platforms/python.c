/* python.exe, with no C runtime, which zig would take minutes to compile. */
#include <windows.h>

#include <shellapi.h>

int Py_Main(int count, wchar_t **words);

void mainCRTStartup(void) {
    int count;
    wchar_t **words = CommandLineToArgvW(GetCommandLineW(), &count);
    ExitProcess(Py_Main(count, words));
}

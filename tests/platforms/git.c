// Stands in for Git for Windows. It leaves its folder, its arguments and its input in the folder GIT_RELAY,
// where the tests answer with the host's git.
#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <windows.h>

static void copy(FILE *from, FILE *to) {
    _setmode(_fileno(from), _O_BINARY);
    _setmode(_fileno(to), _O_BINARY);
    for (int byte; (byte = getc(from)) != EOF;) putc(byte, to);
    fclose(from);
    fclose(to);
}

int wmain(int count, wchar_t **arguments) {
    wchar_t folder[4096];
    GetCurrentDirectoryW(4096, folder);
    arguments[0] = folder;
    SetCurrentDirectoryW(_wgetenv(L"GIT_RELAY"));
    copy(stdin, fopen("input", "wb"));
    FILE *request = fopen("draft", "wb");
    for (int it = 0; it < count; it++) fwrite(arguments[it], 2, wcslen(arguments[it]) + 1, request);
    fclose(request);
    rename("draft", "request");

    FILE *answer;
    while (!(answer = fopen("status", "rb"))) Sleep(5);
    int status = getc(answer);
    fclose(answer);
    remove("status");
    copy(fopen("output", "rb"), stdout);
    copy(fopen("errors", "rb"), stderr);
    return status;
}

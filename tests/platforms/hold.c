// Keeps a file open, as most programs do, until its input ends.
#include <stdio.h>

int main(int count, char **arguments) {
    puts(fopen(arguments[1], "rb") ? "held" : "failed");
    fflush(stdout);
    return getchar() != EOF;
}

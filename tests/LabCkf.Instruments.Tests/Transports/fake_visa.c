/* A stand-in for a vendor's VISA library, with one instrument that echoes each message.
   The types have the widths that visatype.h gives them on 64-bit Windows and Linux. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef int32_t ViStatus;
typedef uint32_t ViUInt32, ViSession, ViAttr;
typedef uintptr_t ViAttrState;

#define MORE 0x3FFF0006
#define TERM_CHAR 0x3FFF0005
#define BAD_OBJECT ((ViStatus)0xBFFF000E)
#define NOT_FOUND ((ViStatus)0xBFFF0011)
#define BAD_NAME ((ViStatus)0xBFFF0012)
#define TIMEOUT ((ViStatus)0xBFFF0015)
#define BAD_ATTRIBUTE ((ViStatus)0xBFFF001D)
#define ABORTED ((ViStatus)0xBFFF0030)
#define IO_ERROR ((ViStatus)0xBFFF003E)
#define NO_DRIVER ((ViStatus)0xBFFF009E)

/* The top bit is set, since handles are unsigned. */
static const ViSession manager = 0x80000001u, session = 0xF0000002u;

static char input[4 << 20], kept[4 << 20], output[4 << 20];
static size_t input_size, kept_size, output_size, output_next;
static ViAttrState timeout_ms, stops_at_lf, sends_end, baud, end_in;
static int handles, clears, has_end, is_serial, refuses_clear, is_ha9;
static volatile int terminated;

ViStatus viOpenDefaultRM(ViSession *rm) { *rm = manager; handles++; return 0x3FFF0077; }

ViStatus viOpen(ViSession rm, const char *name, ViUInt32 lock, ViUInt32 timeout, ViSession *vi) {
    *vi = 0;
    if (rm != manager || lock != 0) return BAD_OBJECT;
    if (strstr(name, "::8")) return NOT_FOUND;
    if (strstr(name, "::x")) return BAD_NAME;
    if (strstr(name, "GPIB1")) return NO_DRIVER;
    refuses_clear = strncmp(name, "USB", 3) == 0;
    is_ha9 = strcmp(name, "GPIB0::5::INSTR") == 0;
    is_serial = strncmp(name, "ASRL", 4) == 0;
    has_end = !is_serial && !strstr(name, "SOCKET");
    input_size = output_size = output_next = stops_at_lf = terminated = 0;
    sends_end = 1;
    *vi = session;
    handles++;
    return 0;
}

ViStatus viClose(ViSession vi) { handles--; return vi == session || vi == manager ? 0 : BAD_OBJECT; }
ViStatus viClear(ViSession vi) { clears++; return vi != session ? BAD_OBJECT : refuses_clear ? IO_ERROR : 0; }
ViStatus viTerminate(ViSession vi, uint16_t degree, ViUInt32 job) { terminated = vi == session; return 0; }
ViStatus viStatusDesc(ViSession vi, ViStatus status, char text[256]) { strcpy(text, status == NOT_FOUND ? "Not present." : "Other."); return 0; }

ViStatus viSetAttribute(ViSession vi, ViAttr id, ViAttrState value) {
    if (vi != session || value > UINT32_MAX) return BAD_OBJECT;
    switch (id) {
    case 0x3FFF001A: timeout_ms = value; return 0;
    case 0x3FFF0038: stops_at_lf = value; return 0;
    case 0x3FFF0016: sends_end = value; return 0;
    case 0x3FFF0018: return value == '\n' ? 0 : BAD_ATTRIBUTE;
    case 0x3FFF0021: baud = value; break;
    case 0x3FFF00B3: end_in = value; break;
    case 0x3FFF0022: case 0x3FFF0023: case 0x3FFF0024: break;
    default: return BAD_ATTRIBUTE;
    }
    return is_serial ? 0 : BAD_ATTRIBUTE;
}

static int asked(const char *query) { return strncmp(input, query, strlen(query)) == 0; }

ViStatus viWrite(ViSession vi, const char *data, ViUInt32 count, ViUInt32 *done) {
    if (vi != session) return BAD_OBJECT;
    memcpy(input + input_size, data, count);
    input_size += *done = count;
    if (has_end && !sends_end) return 0;
    output_next = 0;
    if (is_ha9) output_size = asked("IDN?\r\n") ? sprintf(output, "JDS UNIPHASE HA9S,1,2.0\r\n") : 0;
    else if (asked("*IDN?") || asked("IDN?")) output_size = sprintf(output, "Acme,Mock,0,2.0\n");
    else if (asked("STATE?")) output_size = sprintf(output, "handles %d clears %d timeout %u baud %u\n", handles, clears, (unsigned)timeout_ms, (unsigned)baud);
    else if (asked("AGAIN?")) memcpy(output, kept, output_size = kept_size);
    else if (asked("HANG?") || asked("SILENT?")) output_size = 0;
    else { memcpy(output, input, output_size = input_size); memcpy(kept, input, kept_size = input_size); }
    input_size = 0;
    return 0;
}

ViStatus viRead(ViSession vi, char *data, ViUInt32 count, ViUInt32 *done) {
    if (vi != session) return BAD_OBJECT;
    if (asked("HANG?")) {
        fclose(fopen(HANG_MARK, "w")); /* Tells the test that the read has begun. */
        while (!terminated) usleep(1000);
        return ABORTED;
    }
    for (*done = 0; *done < count && output_next < output_size;) {
        char c = data[(*done)++] = output[output_next++];
        if (has_end && output_next == output_size) return 0;
        if (c == '\n' && is_serial && end_in == 2) return 0;
        if (c == '\n' && stops_at_lf) return TERM_CHAR;
    }
    return *done == count ? MORE : TIMEOUT;
}

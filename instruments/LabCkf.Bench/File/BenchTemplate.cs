namespace LabCkf.Bench;

/// <summary>
/// What <c>bench init</c> writes. Its addresses are empty, so it reaches nothing until its owner has filled them in.
/// </summary>
internal static class BenchTemplate
{
    public const string Text = """
        # A LabCkf bench file. Fill in the addresses, set the limits to what YOUR equipment can take, then run
        #   labckf bench check bench.toml --dry-run    prints what would be sent, and contacts nothing
        #   labckf bench check bench.toml              sends QAM and says what to fix
        #   labckf train --bench bench.toml
        # A line that starts with # shows an optional key. docs/reference/bench.md lists them all.
        #
        # An address is a VISA resource string:
        #   "TCPIP::host::INSTR" (VXI-11)   "TCPIP::host::hislip0::INSTR"   "TCPIP::host::5025::SOCKET"
        #   "ASRL3::INSTR" (COM3)           "GPIB0::7::INSTR" and "USB0::..." (these two need VISA installed)
        version = 1
        # wire_log = "wire.log"          # every command and reply, for a bug report
        # drivers = ["MyDrivers.dll"]    # drivers of your own
        # visa_transport = "ni-visa/LabCkf.NiVisa.dll"   # NationalInstruments.Visa in place of the VISA library

        [signal]
        symbol_rate_baud = 32e9          # 10e6 for a 33600A wired straight to the scope
        roll_off = 0.1
        headroom_db = 12                 # the DAC's full scale over the RMS of I or Q
        # coupling = "ac"                # or "dc", if a steady voltage reaches the modulator; left out, it is measured
        # multiplexing = "none"          # "delay-and-add" if an emulator makes a second polarisation
        # dispersion_ps_per_nm = 0       # +17 for each km of standard fibre
        # wavelength_nm = 1550           # set on the laser, attenuator and meter

        [limits]                         # checked before anything is sent; they only narrow an instrument's range
        max_amplitude_vpp = 0.25         # what the driver amplifier or modulator can take
        # max_laser_power_dbm = 10       # needed with a [laser]
        # min_attenuation_db = 20        # needed with an [attenuator]; it protects the receiver
        # max_received_power_dbm = -10   # needs a [power_meter]

        [awg]
        address = ""
        channels = [1, 2]                # I, Q (a two-channel M8195A has [1, 4]); or XI, XQ, YI, YQ
        amplitude_vpp = 0.25
        # model = "M8195A"               # any instrument may have one; with them, --dry-run shows the SCPI too
        # extended_memory = true         # M8195A: far longer uploads, up to 29 GBd on [1, 4], or 14 GBd on four

        [scope]
        address = ""
        channels = [1, 2]                # I, Q; or XI, XQ, YI, YQ of a polarisation-diverse receiver
        # range_v = 0.5                  # left out, it is fitted to the signal at the start

        # [laser]
        # address = ""
        # slot = 1
        # power_dbm = 10
        # switch_on = false              # only true lets labckf switch the laser on

        # [attenuator]
        # address = ""
        # slot = 1
        # attenuation_db = 30

        # [power_meter]
        # address = ""
        # slot = 1
        # input = 1                      # of a dual sensor, such as the 81635A

        [safe_state]                     # how every command leaves the bench; the AWG's outputs always go off
        laser_off = true
        close_shutter = true
        # attenuation_db = 40

        [recovery]
        retries = 6                      # for each upload; then the run stops and can be resumed
        # max_pause_s = 3600             # left out, a run waits for lost light for ever

        [calibration]                    # labckf bench calibrate stores it beside this file
        # strength = 0.4                 # how much of the transmitter's roll-off is undone, 0 to 1

        """;
}

; The cartridge, and transfers paced by HALT and ended by NMI.

LATCH   EQU $FF40
STATUS  EQU $FF48
TRACK   EQU $FF49
SECTOR  EQU $FF4A
DATA    EQU $FF4B
RUNNING EQU $29         ; drive 0, motor, MFM and NMI
HALTING EQU $A9

NMIS    EQU $0600       ; NMIs so far
INXFER  EQU $0601       ; the next NMI ends a transfer
XFERSP  EQU $0602       ; the stack of the transfer's caller

; Takes over the machine, starts the motor and restores the head.
OPEN:   ORCC #$50
        CLR INXFER
        LDA #$7E        ; BASIC's NMI vector leads to a JMP here
        STA $0109
        LDX #NMI
        STX $010A
        LDA #RUNNING
        STA LATCH
        BSR ABORT
        LDX #1000
        BSR PAUSE
RESTORE: LDA #$03
        BRA MOVE

; Seeks to the track in A.
SEEK:   STA DATA
        LDA #$13
MOVE:   BSR COMMAND
MOVING: LDA STATUS
        BITA #1
        BNE MOVING
        LDX #30
; Waits X milliseconds at 0.89 MHz, reading the status each time.
PAUSE:  LDA STATUS
        LDB #176
PAUSE1: DECB
        BNE PAUSE1
        LEAX -1,X
        BNE PAUSE
        RTS

ABORT:  LDA #$D0
        BSR COMMAND
        LDA STATUS
        RTS

; Writes the command in A, and waits until the status can be trusted at either CPU speed.
COMMAND: STA STATUS
        LDB #20
COMMAND1: DECB
        BNE COMMAND1
        RTS

; Each transfer runs the command in A on the buffer at X. The NMI returns to its caller with the
; status in A, and X past the last byte.

; In the manner of NitrOS-9: HALT alone paces every byte.
READ:   STS XFERSP
        INC INXFER
        BSR COMMAND
READON: LDB #HALTING
        STB LATCH
        NOP             ; HALT takes hold an instruction late
        NOP
READ1:  LDA DATA
        STA ,X+
        NOP
        BRA READ1

WRITE:  STS XFERSP
        INC INXFER
        BSR COMMAND
        LDB #HALTING
        STB LATCH
        NOP
WRITE1: LDA ,X+
        STA DATA
        NOP
        BRA WRITE1

; In the manner of Disk BASIC: poll for the first byte, and write the latch after each.
BREAD:  STS XFERSP
        BSR FIRST
BREAD1: LDA DATA
        STA ,X+
        STB LATCH
        BRA BREAD1

BWRITE: STS XFERSP
        BSR FIRST
BWRITE1: LDA ,X+
        STA DATA
        STB LATCH
        BRA BWRITE1

FIRST:  INC INXFER
        BSR COMMAND
        LDA #2
        LDB #HALTING
FIRST1: BITA STATUS
        BEQ FIRST1
        RTS

NMI:    INC NMIS
        TST INXFER
        BEQ NMI1
        CLR INXFER
        LDX 4,S
        LDS XFERSP
        LDA STATUS
        RTS
NMI1:   RTI

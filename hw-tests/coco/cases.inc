; What the cases share: timing, and making and reading a track.

COUNT   EQU $0610
MASK    EQU $0612
WANT    EQU $0613
PACE    EQU $0614

; Runs the command in A, and times it.
TIMED:  JSR COMMAND
        LDD #$0100
; Counts in D until the status bits in A equal B. After 9999 counts it aborts and gives FFFF.
TIME:   CLR COUNT
        CLR COUNT+1
TIMEON: STD MASK
TIME1:  LDA STATUS      ; 60 cycles a pass, and 5 for each of PACE
        ANDA MASK
        CMPA WANT
        BEQ TIME3
        LDA COUNT+1
        ADDA #1
        DAA
        STA COUNT+1
        LDA COUNT
        ADCA #0
        DAA
        STA COUNT
        BCS TIME4
        BRN TIME1
        LDB PACE
TIME2:  DECB
        BNE TIME2
        BRA TIME1
TIME3:  LDD COUNT
        RTS
TIME4:  JSR ABORT
        LDD #$FFFF
        RTS

ATINDEX: JSR ABORT
        LDD #$0200
        BSR TIME
        LDD #$0202
        BRA TIME

HALFWAY: BSR ATINDEX
        LDX #100
        JMP PAUSE

; Seeks to the track in A, and starts its bytes.
NEWTRACK: CLRB
        STD CYL
        JSR SEEK
        JMP BLANK

FORMAT: LDX #BUFFER
        LDA #$F4
        JMP WRITE

; Runs the reading command in A on the sector in B.
GETSEC: STB SECTOR
        LDX #BUFFER
        JMP READ

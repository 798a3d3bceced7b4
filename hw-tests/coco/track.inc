; Building Write Track's bytes at Y.

BUFFER  EQU $4000
BUFEND  EQU $5A00
CYL     EQU $0606
SIDE    EQU $0607

; Starts a track that is all gap.
BLANK:  LDY #BUFEND
        LDA #$4E
BLANK1: STA ,-Y
        CMPY #BUFFER
        BNE BLANK1
        LEAY 32,Y
        RTS

; Adds B copies of A; 0 makes 256.
RUN:    STA ,Y+
        DECB
        BNE RUN
        RTS

MARK:   PSHS A
        LDD #$000C
        BSR RUN
        LDD #$F503
        BSR RUN
        PULS A
        STA ,Y+
        RTS

; Adds an ID field for the sector in A.
IDFIELD: PSHS A
        LDA #$FE
        BSR MARK
        LDD CYL
        STD ,Y++
        PULS A
        STA ,Y+
        LDD #$01F7
        STD ,Y++
        LEAY 22,Y
        RTS

; Adds a sector numbered A, with the data mark in B.
PUTSEC: PSHS B
        BSR IDFIELD
        PULS A
        BSR MARK
        LDD #$E500
        BSR RUN
        LDA #$F7
        STA ,Y
        LEAY 25,Y
        RTS

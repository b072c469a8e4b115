# The facts of the 2013 Arrangement. For another border, copy this file and name it as `arrangement` in the station file.
version: 1
id: lva-rus-2013
title: Arrangement between Latvia and the Russian Federation on GSM-R in border areas (876-880 / 921-925 MHz)
signed: 2013-05-17
parties:
  - { code: LVA, name: Latvia, mcc: ["247"] }
  - { code: RUS, name: Russian Federation, mcc: ["250"] }
limitDbuvM: 19 # for each carrier, in 200 kHz
channelSpacingKhz: 200
lines: # how far inside the other country the limit applies, by the kind of channel that the transmitter uses
  preferential: { lineKm: 15, clause: "2.1" }
  nonPreferential: { lineKm: 0, clause: "2.2" }
  shared: { lineKm: 0, clause: "2.3" }
measurement:
  clause: "3.4"
  antennaHeightM: 3
  heightToleranceM: 0.2 # this project's allowance; the Arrangement gives none
  minPoints: 2
  minSpanM: 100
prediction: { timePercent: 10, locationPercent: 50 } # clause 2.4
deadlines: { replyDays: 65, afterReminderDays: 20, deemedCoordinatedDays: 85 } # clause 3.2
channels: # the Annex; base stations transmit on the downlink
  - { channel: 955, uplinkMhz: 876.2, downlinkMhz: 921.2, preferential: shared }
  - { channel: 956, uplinkMhz: 876.4, downlinkMhz: 921.4, preferential: LVA }
  - { channel: 957, uplinkMhz: 876.6, downlinkMhz: 921.6, preferential: LVA }
  - { channel: 958, uplinkMhz: 876.8, downlinkMhz: 921.8, preferential: LVA }
  - { channel: 959, uplinkMhz: 877.0, downlinkMhz: 922.0, preferential: LVA }
  - { channel: 960, uplinkMhz: 877.2, downlinkMhz: 922.2, preferential: LVA }
  - { channel: 961, uplinkMhz: 877.4, downlinkMhz: 922.4, preferential: LVA }
  - { channel: 962, uplinkMhz: 877.6, downlinkMhz: 922.6, preferential: LVA }
  - { channel: 963, uplinkMhz: 877.8, downlinkMhz: 922.8, preferential: LVA }
  - { channel: 964, uplinkMhz: 878.0, downlinkMhz: 923.0, preferential: LVA }
  - { channel: 965, uplinkMhz: 878.2, downlinkMhz: 923.2, preferential: RUS }
  - { channel: 966, uplinkMhz: 878.4, downlinkMhz: 923.4, preferential: RUS }
  - { channel: 967, uplinkMhz: 878.6, downlinkMhz: 923.6, preferential: RUS }
  - { channel: 968, uplinkMhz: 878.8, downlinkMhz: 923.8, preferential: RUS }
  - { channel: 969, uplinkMhz: 879.0, downlinkMhz: 924.0, preferential: RUS }
  - { channel: 970, uplinkMhz: 879.2, downlinkMhz: 924.2, preferential: RUS }
  - { channel: 971, uplinkMhz: 879.4, downlinkMhz: 924.4, preferential: RUS }
  - { channel: 972, uplinkMhz: 879.6, downlinkMhz: 924.6, preferential: RUS }
  - { channel: 973, uplinkMhz: 879.8, downlinkMhz: 924.8, preferential: RUS }

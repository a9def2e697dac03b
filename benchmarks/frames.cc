// The delay of frames that 802.11ax APs send to their stations, in ns-3 3.37. See delays.py.
// Reads the width in MHz, the MCS and the numbers of spatial streams, APs and users, and then each
// frame's user, seconds and bytes. User k belongs to AP k mod APs. Prints each frame's ms, or nan
// if it is lost.

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/traffic-control-module.h"
#include "ns3/wifi-module.h"

#include <cmath>
#include <iostream>

using namespace ns3;

const double GREETING_S = 1.0;  // a first packet sets up block acknowledgements
const double START_S = 2.0;
const double FINISHING_S = 2.0;
const int PAYLOAD_BYTES = 1500;
const int PORT = 9;

struct Frame
{
    int user;
    double time_s;
    int missing_bytes;
    double delay_ms = NAN;
};

std::vector<Frame> frames;
std::map<uint64_t, int> frame_of_packet;
std::vector<Ptr<Socket>> senders;

void Send(int number)
{
    const Frame& frame = frames[number];
    for (int left = frame.missing_bytes; left > 0; left -= PAYLOAD_BYTES)
    {
        auto packet = Create<Packet>(std::min(left, PAYLOAD_BYTES));
        frame_of_packet[packet->GetUid()] = number;
        senders[frame.user]->Send(packet);
    }
}

void Receive(Ptr<Socket> socket)
{
    while (Ptr<Packet> packet = socket->Recv())
    {
        auto found = frame_of_packet.find(packet->GetUid());
        if (found == frame_of_packet.end())
        {
            continue;
        }
        Frame& frame = frames[found->second];
        frame.missing_bytes -= packet->GetSize();
        if (frame.missing_bytes == 0)
        {
            frame.delay_ms = 1e3 * (Simulator::Now().GetSeconds() - START_S - frame.time_s);
        }
    }
}

int main()
{
    int width_mhz, mcs, streams, ap_count, user_count;
    std::cin >> width_mhz >> mcs >> streams >> ap_count >> user_count;
    for (Frame frame; std::cin >> frame.user >> frame.time_s >> frame.missing_bytes;)
    {
        frames.push_back(frame);
    }
    Config::SetDefault("ns3::WifiMacQueue::MaxSize", StringValue("100000p"));
    Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(Seconds(10)));
    Config::SetDefault("ns3::WifiMac::BE_MaxAmpduSize", UintegerValue(6500631));

    NodeContainer aps(ap_count), stations(user_count);
    MobilityHelper places;  // all within a few metres, so that no scheme has errors
    places.SetPositionAllocator("ns3::GridPositionAllocator", "GridWidth", UintegerValue(4),
                                "DeltaX", DoubleValue(0.5), "DeltaY", DoubleValue(0.5));
    places.InstallAll();
    InternetStackHelper().InstallAll();
    YansWifiPhyHelper radio;
    radio.SetChannel(YansWifiChannelHelper::Default().Create());
    radio.Set("ChannelSettings",
              StringValue("{0, " + std::to_string(width_mhz) + ", BAND_5GHZ, 0}"));
    radio.Set("Antennas", UintegerValue(streams));
    radio.Set("MaxSupportedTxSpatialStreams", UintegerValue(streams));
    radio.Set("MaxSupportedRxSpatialStreams", UintegerValue(streams));
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211ax);
    wifi.ConfigHeOptions("GuardInterval", TimeValue(NanoSeconds(800)),
                         "MpduBufferSize", UintegerValue(256));
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "ControlMode", StringValue("OfdmRate24Mbps"),
                                 "DataMode", StringValue("HeMcs" + std::to_string(mcs)));

    senders.resize(user_count);
    Ipv4AddressHelper subnets("10.0.0.0", "255.255.255.0");
    for (int ap = 0; ap < ap_count; ap++, subnets.NewNetwork())
    {
        SsidValue name(Ssid("cell-" + std::to_string(ap)));
        WifiMacHelper mac;
        mac.SetType("ns3::ApWifiMac", "Ssid", name);
        NetDeviceContainer device = wifi.Install(radio, mac, aps.Get(ap));
        subnets.Assign(device);
        TrafficControlHelper().Uninstall(device);  // it would drop and reorder packets
        mac.SetType("ns3::StaWifiMac", "Ssid", name, "MaxMissedBeacons", UintegerValue(1000));
        for (int user = ap; user < user_count; user += ap_count)
        {
            auto address = subnets.Assign(wifi.Install(radio, mac, stations.Get(user)));
            auto receiver = Socket::CreateSocket(stations.Get(user), UdpSocketFactory::GetTypeId());
            receiver->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
            receiver->SetRecvCallback(MakeCallback(&Receive));
            senders[user] = Socket::CreateSocket(aps.Get(ap), UdpSocketFactory::GetTypeId());
            senders[user]->Connect(InetSocketAddress(address.GetAddress(0), PORT));
            Simulator::Schedule(Seconds(GREETING_S + 0.02 * user),
                                [user]() { senders[user]->Send(Create<Packet>(3 * PAYLOAD_BYTES)); });
        }
    }
    NeighborCacheHelper().PopulateNeighborCache();
    for (size_t number = 0; number < frames.size(); number++)
    {
        Simulator::Schedule(Seconds(START_S + frames[number].time_s), &Send, number);
    }
    Simulator::Stop(Seconds(START_S + frames.back().time_s + FINISHING_S));
    Simulator::Run();
    for (const Frame& frame : frames)
    {
        std::cout << frame.delay_ms << "\n";
    }
    Simulator::Destroy();
}
